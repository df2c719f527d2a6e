import { RigportError, type Clock, type TextSender, type Timer } from '@rigport/core';
import { Changeover, type ChangeoverLink } from './changeover.js';
import type { Message } from '../../protocol/codec.js';
import type { CommandName } from '../../description/opcodes.js';
import { Delivery } from './delivery.js';
import { LINK_STALL_MS, MODES, PACTOR_BLOCK_BYTES, type HalMode } from '../../description/modes.js';
import { CLOVER_TX_IDLE, FSK_STATES } from '../../protocol/readings.js';

/** How long each may last before the link is given up. */
const TROUBLES = {
  // Longer than a CLOVER frame or a short fade, which are all that can keep an idle sender from new text.
  starved: [40_000, 'timeout', 'text does not reach the modem; check the cable'],
  stalled: [LINK_STALL_MS, 'timeout', `the link has sent nothing for ${LINK_STALL_MS} ms`],
  notEnded: [LINK_STALL_MS, 'rejected', 'the other station did not acknowledge the disconnect'],
} as const;

export interface TrafficHost {
  readonly clock: Clock;
  readonly sender: TextSender;
  tell(command: CommandName): void;
  abandon(reason: RigportError): void;
}

/** A link while it is up: when text may be written, and when the disconnect may follow it. */
export class LinkTraffic {
  readonly delivery: Delivery;

  private readonly changeover?: Changeover;
  private blockBytes: number;
  private ending = false;
  private disconnectSent = false;
  /** The modem's last word was that it has nothing to send. */
  private idle = false;
  private readonly timers = new Map<keyof typeof TROUBLES, Timer>();

  constructor(
    readonly mode: HalMode,
    incoming: boolean,
    private readonly host: TrafficHost,
  ) {
    this.blockBytes = MODES[mode].windowBytes;
    const delivery = (this.delivery = new Delivery(mode, host.clock, host.sender));
    if (mode === 'clover') return;
    const link: ChangeoverLink = {
      wantsTurn: () => this.unechoedBytes > 0 || (this.ending && delivery.unprovenBytes === 0),
      inDoubt: () => delivery.unprovenBytes > 0,
      handedOver: () => delivery.allArrived(),
      ask: (name) => host.tell(name),
    };
    this.changeover = new Changeover(host.clock, link, !incoming);
  }

  /** In AMTOR and P-MODE, the other station has the turn. */
  get receiving(): boolean {
    return this.changeover?.sending === false;
  }

  get acceptsData(): boolean {
    return !this.ending;
  }

  get windowBytes(): number {
    return this.maySend ? this.blockBytes + this.delivery.unprovenBytes : 0;
  }

  private get unechoedBytes(): number {
    return this.host.sender.pendingBytes - this.delivery.unprovenBytes;
  }

  private get maySend(): boolean {
    return this.changeover?.maySend ?? true;
  }

  follow(message: Message): void {
    const { name } = message;
    const [code = 0] = message.words;
    if (name !== 'fskState' && name !== 'cloverState' && name !== 'signalLost') return;
    this.delivery.follow(message);
    if (name === 'fskState') this.followFsk(FSK_STATES[code]);
    if (name === 'cloverState' && code === CLOVER_TX_IDLE) this.wentIdle();
    this.host.sender.wake();
  }

  echoed(count: number): void {
    this.idle = false;
    this.watch('stalled', false);
    this.changeover?.dataMoved();
    this.delivery.echoed(count);
    this.host.sender.wake();
  }

  received(): void {
    this.changeover?.dataMoved();
  }

  end(): void {
    this.ending = true;
    this.review();
  }

  /** To be called whenever the text that waits has changed. */
  review(): void {
    const { sender } = this.host;
    this.changeover?.review();
    this.watch('starved', this.idle && this.maySend && this.unechoedBytes > 0);
    this.watch('stalled', sender.pendingBytes > 0);
    // Not before all has arrived: the end of a link discards the rest (§3.3), and is reported alike whoever asked for it.
    if (!this.ending || sender.pendingBytes > 0) return;
    this.watch('notEnded', true);
    // Only as the sending station, so that it cuts off nothing that the other end has begun.
    if (this.disconnectSent || !this.maySend) return;
    this.disconnectSent = true;
    this.host.tell('disconnect');
  }

  cancel(): void {
    this.changeover?.cancel();
    this.delivery.cancel();
    for (const timer of this.timers.values()) timer.cancel();
  }

  private wentIdle(): void {
    this.idle = true;
    // To a receiving station, idle means that the other one has nothing to send.
    if (!this.receiving) this.delivery.allArrived();
    this.changeover?.wentIdle();
  }

  private followFsk(state: (typeof FSK_STATES)[number] | undefined): void {
    if (state === 'idle') this.wentIdle();
    else this.idle = false;
    if (state === 'P-MODE 100') this.blockBytes = PACTOR_BLOCK_BYTES[100];
    if (state === 'P-MODE 200') this.blockBytes = PACTOR_BLOCK_BYTES[200];
    if (state === 'sending station') this.changeover?.turned(true);
    if (state === 'receiving station') this.changeover?.turned(false);
  }

  private watch(trouble: keyof typeof TROUBLES, holds: boolean): void {
    const [limitMs, code, message] = TROUBLES[trouble];
    const abandon = () => this.host.abandon(new RigportError(code, message));
    const timer = this.timers.get(trouble);
    if (holds) this.timers.set(trouble, timer ?? this.host.clock.after(limitMs, abandon));
    else if (this.timers.delete(trouble)) timer?.cancel();
  }
}

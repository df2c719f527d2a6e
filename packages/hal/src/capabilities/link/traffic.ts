import { RigportError, type Clock, type TextSender, type Timer } from '@rigport/core';
import { Changeover, type ChangeoverLink } from './changeover.js';
import type { Message } from '../../protocol/codec.js';
import type { CommandName } from '../../description/opcodes.js';
import { Delivery } from './delivery.js';
import { LINK_STALL_MS, MODES, PACTOR_BLOCK_BYTES, type HalMode } from '../../description/modes.js';
import { CLOVER_TX_IDLE, FSK_STATES } from '../../protocol/readings.js';

/** How long each may last. */
const TROUBLES_MS = {
  // Longer than a CLOVER frame or a short fade, which are all that can keep an idle sender from new text.
  starved: 30_000,
  stalled: LINK_STALL_MS,
  notEnded: LINK_STALL_MS,
};
type Trouble = keyof typeof TROUBLES_MS;

export interface TrafficHost {
  readonly clock: Clock;
  readonly sender: TextSender;
  tell(command: CommandName): void;
  abandon(reason: RigportError): void;
  /** Finds out whether text has left whose echo has not come, and if so calls back. */
  settleOverdue(then: () => void): void;
}

/** A link while it is up: when text may be written, and when the disconnect may follow it. */
export class LinkTraffic {
  readonly delivery: Delivery;

  readonly changeover?: Changeover;
  private blockBytes: number;
  private ending = false;
  private disconnectSent = false;
  /** The modem's last word was that it has nothing to send. */
  private idle = false;
  private readonly timers = new Map<Trouble, Timer>();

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
    this.watch('starved', false);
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
    if (this.changeover?.sending ?? true) this.delivery.allArrived();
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

  private lastedTooLong(trouble: Trouble): void {
    const { host } = this;
    if (trouble === 'starved')
      host.settleOverdue(() => {
        this.wentIdle();
        host.sender.wake();
      });
    else if (trouble === 'stalled')
      host.abandon(new RigportError('timeout', `the link has sent nothing for ${LINK_STALL_MS} ms`));
    else host.abandon(new RigportError('rejected', 'the other station did not acknowledge the disconnect'));
  }

  private watch(trouble: Trouble, holds: boolean): void {
    const timer = this.timers.get(trouble);
    if (holds)
      this.timers.set(
        trouble,
        timer ?? this.host.clock.after(TROUBLES_MS[trouble], () => this.lastedTooLong(trouble)),
      );
    else if (this.timers.delete(trouble)) timer?.cancel();
  }
}

import { RigportError, type Clock, type TextSender, type Timer } from '@rigport/core';
import { Changeover } from './changeover.js';
import type { Message } from './codec.js';
import type { CommandName } from './commands.js';
import { LINK_STALL_MS, MODES, PACTOR_BLOCK_BYTES, type HalMode } from './modes.js';
import { CLOVER_TX_IDLE, FSK_STATES } from './readings.js';
import type { Carrier } from './transmitter.js';

/** Longer than a CLOVER frame or a short fade, which are all that can keep an idle sender from new text. */
const STARVED_MS = 40_000;

export interface ConversationHost {
  readonly clock: Clock;
  readonly sender: TextSender;
  tell(command: CommandName): void;
  abandon(reason: RigportError): void;
}

/** A link while it is up: when text may be written, and when the disconnect may follow it. */
export class Conversation implements Carrier {
  fading = false;

  private readonly changeover?: Changeover;
  private blockBytes: number;
  private ending = false;
  private disconnectSent = false;
  /** The modem's last word was that it has nothing to send. */
  private idle = false;
  private starvedTimer?: Timer;
  private endTimer?: Timer;

  constructor(
    readonly mode: HalMode,
    incoming: boolean,
    private readonly host: ConversationHost,
  ) {
    this.blockBytes = MODES[mode].windowBytes;
    if (mode === 'clover') return;
    const wantsTurn = () => host.sender.pendingBytes > 0 || this.ending;
    this.changeover = new Changeover(host.clock, { wantsTurn, ask: (name) => host.tell(name) }, !incoming);
  }

  get acceptsData(): boolean {
    return !this.ending;
  }

  get windowBytes(): number {
    return this.maySend ? this.blockBytes : 0;
  }

  private get maySend(): boolean {
    return this.changeover?.maySend ?? true;
  }

  follow({ name, words: [code = 0] }: Message): void {
    if (name !== 'fskState' && name !== 'cloverState') return;
    if (name === 'fskState') this.followFsk(FSK_STATES[code]);
    else this.idle ||= code === CLOVER_TX_IDLE;
    this.host.sender.wake();
  }

  dataMoved(direction: 'sent' | 'received'): void {
    if (direction === 'sent') this.idle = false;
    this.changeover?.dataMoved();
  }

  end(): void {
    this.ending = true;
    this.review();
  }

  /** To be called whenever the text that waits has changed. */
  review(): void {
    const { clock, sender } = this.host;
    this.changeover?.review();
    this.watchForStarving();
    if (!this.ending || sender.pendingBytes > 0) return;
    this.endTimer ??= clock.after(LINK_STALL_MS, () =>
      this.host.abandon(new RigportError('rejected', 'the other station did not acknowledge the disconnect')),
    );
    // Only as the sending station, so that it cuts off nothing that the other end has begun.
    if (this.disconnectSent || !this.maySend) return;
    this.disconnectSent = true;
    this.host.tell('disconnect');
  }

  cancel(): void {
    this.changeover?.cancel();
    this.starvedTimer?.cancel();
    this.endTimer?.cancel();
  }

  private followFsk(state: (typeof FSK_STATES)[number] | undefined): void {
    this.idle = state === 'idle';
    this.fading = state === 'error' || state === 'repeat request' || state === 'phasing';
    if (this.idle) this.changeover?.wentIdle();
    if (state === 'P-MODE 100') this.blockBytes = PACTOR_BLOCK_BYTES[100];
    if (state === 'P-MODE 200') this.blockBytes = PACTOR_BLOCK_BYTES[200];
    if (state === 'sending station') this.changeover?.turned(true);
    if (state === 'receiving station') this.changeover?.turned(false);
  }

  private watchForStarving(): void {
    const { clock, sender } = this.host;
    if (this.idle && this.maySend && sender.pendingBytes > 0) {
      this.starvedTimer ??= clock.after(STARVED_MS, () =>
        this.host.abandon(new RigportError('timeout', 'text does not reach the modem; check the cable')),
      );
      return;
    }
    this.starvedTimer?.cancel();
    this.starvedTimer = undefined;
  }
}

import type { Timer } from '@rigport/core';
import type { SimulatorContext } from '@rigport/core/simulation';

const ACK = 0x06;
const NAK = 0x15;
const ACK_ACCEPTANCE_MS = 100;
/** Real timers are not exact. */
const TOLERANCE_MS = 5;
const MAX_UNSENT = 256;

export interface RemotePortOptions {
  /** Whether a NAK for its own NAK gets that again, or the ACK that §4.1.1 sends "as default". */
  readonly nakRepeatedAs?: 'nak' | 'ack';
  /** Whether a command in place of an ACK drops the rest of a response. §4.5.2.2 speaks of the status only. */
  readonly commandEndsResponse?: boolean;
}

interface Message {
  readonly byte: number;
  readonly acknowledged?: () => void;
}

/** The control unit's side of the data link (§3.6): verdicts on the host's characters, and its own messages. */
export class RemotePort {
  private readonly unsent: Message[] = [];
  private status?: Iterator<string, never>;
  private lastWasStatus = false;
  /** The character that waits for the host's ACK. */
  private awaitingAck?: Message;
  /** What a NAK from the host asks for. */
  private lastSent = ACK;
  private lastVerdictAtMs = -Infinity;
  private hostAckAtMs = -Infinity;
  private nextMessage?: Timer;

  constructor(
    private readonly context: SimulatorContext,
    private readonly options: RemotePortOptions,
  ) {}

  /** Deals with the host's ACK and NAK. Returns false for any other character, which is then owed a verdict. */
  takeVerdict(byte: number): boolean {
    const { clock, port, violation } = this.context;
    if (byte === NAK) {
      port.send([this.lastSent === NAK && this.options.nakRepeatedAs === 'ack' ? ACK : this.lastSent]);
    } else if (byte === ACK) {
      this.hostAckAtMs = clock.nowMs();
      this.messageAcknowledged();
    } else if (clock.nowMs() - this.lastVerdictAtMs < 1.5 * port.characterMs) {
      violation('the host sent a character before it had the verdict on the last');
    } else if (!this.awaitingAck && clock.nowMs() - this.hostAckAtMs < ACK_ACCEPTANCE_MS - TOLERANCE_MS) {
      violation('the host sent new data within 100 ms of its own ACK');
    }
    return byte === ACK || byte === NAK;
  }

  answer(verdict: 'ack' | 'nak'): void {
    if (this.options.commandEndsResponse && this.awaitingAck && !this.status) this.clear();
    this.lastVerdictAtMs = this.context.clock.nowMs();
    this.transmit(verdict === 'ack' ? ACK : NAK);
    this.scheduleMessage();
  }

  /** Each character waits for the host's ACK of the one before. */
  say(text: string, acknowledged?: () => void): void {
    const bytes = Buffer.from(text, 'latin1');
    bytes.subarray(0, MAX_UNSENT - this.unsent.length).forEach((byte, index) => {
      this.unsent.push({ byte, acknowledged: index === bytes.length - 1 ? acknowledged : undefined });
    });
    this.scheduleMessage();
  }

  get readingOut(): boolean {
    return this.status !== undefined;
  }

  startStatus(characters: Iterator<string, never>): void {
    this.status = characters;
    this.scheduleMessage();
  }

  /** CAN, which also does the work of an ACK. */
  cancelStatus(): void {
    this.status = undefined;
    this.awaitingAck = undefined;
    this.scheduleMessage();
  }

  clear(): void {
    this.nextMessage?.cancel();
    this.unsent.length = 0;
    this.status = this.awaitingAck = undefined;
    this.lastSent = ACK;
  }

  private transmit(byte: number): void {
    this.lastSent = byte;
    this.context.port.send([byte]);
  }

  private messageAcknowledged(): void {
    const message = this.awaitingAck;
    if (!message) return;
    this.awaitingAck = undefined;
    this.lastSent = ACK;
    // The host would not send this ACK if it wanted ours repeated, so there is no pause here (§5.2.5).
    this.lastVerdictAtMs = -Infinity;
    message.acknowledged?.();
    this.scheduleMessage();
  }

  private scheduleMessage(): void {
    const { clock, port } = this.context;
    this.nextMessage?.cancel();
    if (this.awaitingAck || (this.unsent.length === 0 && !this.status)) return;
    const delayMs = this.lastVerdictAtMs + port.characterMs + ACK_ACCEPTANCE_MS - clock.nowMs();
    this.nextMessage = clock.after(delayMs, () => this.sendMessage());
  }

  /** A response and the status take turns. */
  private sendMessage(): void {
    const status = this.lastWasStatus && this.unsent.length > 0 ? undefined : this.status?.next().value;
    const message = status === undefined ? this.unsent.shift() : { byte: status.charCodeAt(0) };
    if (!message) return;
    this.lastWasStatus = status !== undefined;
    this.awaitingAck = message;
    this.hostAckAtMs = -Infinity;
    this.transmit(message.byte);
  }
}

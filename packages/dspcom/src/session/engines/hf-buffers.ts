import { tolerating } from '@rigport/core';
import { ESC } from '../../protocol/bytes.js';
import { matchEcho } from '../../protocol/echo.js';
import type { Unit } from '../unit.js';

/** Of one `bi`, so that a stop need not wait for a whole window. */
const CHUNK_BYTES = 64;
/** More than a second of the fastest mode, and little enough to write in a quarter of one. */
const MAX_WINDOW_BYTES = 192;
/** Ends a drain even if a faulty unit never counts down. */
const MAX_DRAIN_CHUNKS = 1024;
/** A damaged answer is not yet a unit without an echo buffer. */
const ECHO_TRIES = 3;
const DAMAGED_ECHO = 'the DSPCOM echoed a character with one bit changed';
const UNLIKE_ECHO = 'the echo lacks some of the data, or has other data; whether the air did is unknown';

/**
 * If the head of a `bi` is lost, an ESC in its count or data begins a command. With nothing but the closing CR behind
 * it, that command is empty.
 */
function chunkLength(data: string): number {
  const length = Math.min(CHUNK_BYTES, data.indexOf(ESC) + 1 || data.length);
  return length === ESC.charCodeAt(0) ? length - 1 : length;
}

/** The transmit, echo and receive buffers of HF host mode. */
export class HfBuffers {
  windowBytes = CHUNK_BYTES;
  lastReceivedMs = -Infinity;
  /** The most that the other station may lack of what has been echoed: on a link, one block. */
  blockBytes = 0;
  /** On the air, and not yet reported as sent. */
  unprovenBytes = 0;
  /** When the last of them was seen to go on the air. */
  lastAdvanceMs = -Infinity;

  /** Written, and not yet known to be on the air. */
  private ahead = '';
  private undecidedEcho = '';
  /** How much of `ahead` had left the transmit buffer at the last poll. */
  private takenBytes = 0;
  /** The same at an earlier poll, since which the echo has not moved. */
  private overdue?: { readonly bytes: number; readonly sinceMs: number };

  /** @param requireMode throws if the unit has restarted, when it would take data for commands */
  constructor(
    private readonly unit: Unit,
    private readonly requireMode: () => Promise<unknown>,
  ) {}

  /** With the transmit buffer empty: forgets old echoes, and measures the room. */
  async reset(): Promise<void> {
    this.forget();
    await this.wholeEcho();
    const room = await this.unit.unlessLacking('the room for text is unknown', () =>
      this.unit.host.count('bt'),
    );
    this.windowBytes = Math.max(1, Math.min(MAX_WINDOW_BYTES, room ?? CHUNK_BYTES));
  }

  forget(): void {
    this.ahead = this.undecidedEcho = '';
    this.unprovenBytes = this.takenBytes = 0;
    this.overdue = undefined;
  }

  async write(data: string, signal: AbortSignal): Promise<void> {
    for (let rest = data; rest !== '';) {
      const length = chunkLength(rest);
      await this.requireMode();
      signal.throwIfAborted();
      await this.unit.host.put(rest.slice(0, length));
      this.ahead += rest.slice(0, length);
      rest = rest.slice(length);
    }
  }

  /** One chunk of what `br` has counted. False if there was none. */
  async receive(waitingBytes: number): Promise<boolean> {
    const data = await this.unit.host.take('bo', waitingBytes).catch(tolerating('rejected'));
    if (!data) return false;
    this.lastReceivedMs = this.unit.port.clock.nowMs();
    this.unit.received(data);
    return true;
  }

  async receiveAll(): Promise<void> {
    for (let chunks = 0; chunks < MAX_DRAIN_CHUNKS; chunks++) {
      if (!(await this.receive(await this.unit.host.count('br')))) return;
    }
  }

  /**
   * Reports progress to the sender, and returns whether there was some. The echo tells it best, and where that falls
   * short the count of the transmit buffer does. Call it after a status which shows that the unit has not dropped that buffer.
   * @param characterMs is the longest that a character takes. A link has no such time.
   */
  async follow(characterMs = Infinity): Promise<boolean> {
    const { host, port } = this.unit;
    if (this.ahead === '' && !this.addsText) return false;
    const echo = await this.echo();
    const [earlierBytes, aheadBytes] = [this.takenBytes, this.ahead.length];
    this.takenBytes = Math.max(0, aheadBytes - (await host.count('bf')));
    const isSteady = this.takenBytes === earlierBytes;
    // Two counts, since the line has no checksum.
    const surelyTaken = () => Math.min(this.takenBytes, earlierBytes - (aheadBytes - this.ahead.length));
    this.match(echo, false);
    if (this.blockBytes > 0) this.advance(surelyTaken() - this.blockBytes);
    const nowMs = port.clock.nowMs();
    if (this.overdue && nowMs - this.overdue.sinceMs >= characterMs)
      this.pass(Math.min(this.overdue.bytes, surelyTaken()));
    if (surelyTaken() > 0) this.overdue ??= { bytes: surelyTaken(), sinceMs: nowMs };
    return this.ahead.length < aheadBytes || !isSteady;
  }

  /** After a link, whose end may have emptied the transmit buffer unsent. */
  async followEchoToEnd(): Promise<void> {
    const echo = await this.wholeEcho();
    this.takenBytes = Math.max(0, this.ahead.length - (await this.unit.host.count('bf')));
    this.match(echo, true);
  }

  /** All that has left the transmit buffer has been on the air. */
  passTaken(): void {
    this.pass(this.takenBytes);
  }

  /** All that has been on the air has wholly left, and on a link has reached the other station. */
  prove(): void {
    this.unit.sender.confirm(this.unprovenBytes);
    this.unprovenBytes = 0;
  }

  /** The unit may send text of its own, which is echoed like ours. */
  private get addsText(): boolean {
    const { link, settings } = this.unit;
    return (
      link.linked && (['sendConnectText', 'answerWru', 'mailbox'] as const).some((name) => settings.get(name))
    );
  }

  private async echo(): Promise<string> {
    const { unit } = this;
    const waitingBytes = await unit.unlessLacking('there is no count of the echo', () =>
      unit.host.count('gf'),
    );
    if (!waitingBytes) return '';
    return (
      (await unit.unlessLacking(
        'the echo is missing',
        () => unit.host.take('gb', waitingBytes),
        ECHO_TRIES,
      )) ?? ''
    );
  }

  private async wholeEcho(): Promise<string> {
    let whole = '';
    for (let chunks = 0; chunks < MAX_DRAIN_CHUNKS; chunks++) {
      const chunk = await this.echo();
      if (chunk === '') break;
      whole += chunk;
    }
    return whole;
  }

  private match(echo: string, isAll: boolean): void {
    const match = matchEcho(this.ahead, this.takenBytes, this.undecidedEcho + echo, isAll);
    this.undecidedEcho = match.undecided;
    this.advance(match.passedBytes);
    if (this.addsText) return;
    const { policy, sender } = this.unit;
    if (match.hasGap) policy.surprise(UNLIKE_ECHO);
    if (!match.damaged) return;
    policy.surprise(DAMAGED_ECHO);
    sender.doubt(DAMAGED_ECHO);
    this.advance(1);
    this.match('', isAll);
  }

  /** Without their echo. */
  private pass(bytes: number): void {
    const restBytes = this.ahead.length - bytes;
    this.match('', true);
    const skipped = this.ahead.slice(0, Math.max(0, this.ahead.length - restBytes));
    if (/[!-~]/.test(skipped)) this.unit.policy.surprise(UNLIKE_ECHO);
    this.overdue = undefined;
    this.advance(skipped.length);
  }

  private advance(bytes: number): void {
    if (bytes <= 0) return;
    this.ahead = this.ahead.slice(bytes);
    this.takenBytes -= bytes;
    this.overdue = undefined;
    const unreported = this.unprovenBytes + bytes;
    this.lastAdvanceMs = this.unit.port.clock.nowMs();
    // The echo may come as a character begins, and a restart can still cut that one off.
    this.unprovenBytes = Math.min(unreported, Math.max(1, this.blockBytes));
    this.unit.sender.confirm(unreported - this.unprovenBytes);
  }
}

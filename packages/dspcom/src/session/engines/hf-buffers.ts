import { RigportError } from '@rigport/core';
import { ESC, toText } from '../../protocol/bytes.js';
import type { Unit } from '../unit.js';

/** Of one `bi`, so that a stop need not wait for a whole window. */
const CHUNK_BYTES = 64;
/** More than a second of the fastest mode, and little enough to write in a quarter of one. */
const MAX_WINDOW_BYTES = 192;
/** Ends a drain even if a faulty unit never counts down. */
const MAX_DRAIN_CHUNKS = 1024;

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
  /** Echoed, and not yet reported as sent. */
  unprovenBytes = 0;

  /** @param requireMode throws if the unit has restarted, when it would take data for commands */
  constructor(
    private readonly unit: Unit,
    private readonly requireMode: () => Promise<unknown>,
  ) {}

  /** With the transmit buffer empty: forgets old echoes, and measures the room. */
  async reset(): Promise<void> {
    this.unprovenBytes = 0;
    await this.drain('gf', 'gb', () => undefined);
    this.windowBytes = Math.max(1, Math.min(MAX_WINDOW_BYTES, await this.unit.host.count('bt')));
  }

  async write(data: string, signal: AbortSignal): Promise<void> {
    for (let rest = data; rest !== '';) {
      const length = chunkLength(rest);
      await this.requireMode();
      signal.throwIfAborted();
      await this.unit.host.put(rest.slice(0, length));
      rest = rest.slice(length);
    }
  }

  /** One chunk of what `br` has counted. */
  async receive(waitingBytes: number): Promise<void> {
    this.deliver(await this.unit.host.take('bo', waitingBytes));
  }

  receiveAll(): Promise<void> {
    return this.drain('br', 'bo', (data) => this.deliver(data));
  }

  /** Reports progress to the sender. True if there was some. */
  async followEcho(): Promise<boolean> {
    const { host, sender } = this.unit;
    if (sender.inFlight.length === 0 && !this.addsText) return false;
    return this.confirm(await host.take('gb', await host.count('gf')));
  }

  followEchoToEnd(): Promise<void> {
    return this.drain('gf', 'gb', (echo) => this.confirm(echo));
  }

  /** All that has been echoed has reached the other station. */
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

  private confirm(echo: string): boolean {
    const { sender } = this.unit;
    const expected = toText(sender.inFlight.subarray(this.unprovenBytes));
    let matched = 0;
    for (const character of echo) {
      if (character === expected[matched]) matched++;
      else if (matched < expected.length && !this.addsText && (character >= ' ' || !sender.alphabet)) {
        this.advance(matched);
        throw new RigportError('protocol', 'the DSPCOM echoed other data than it was given: check the cable');
      }
    }
    this.advance(matched);
    return matched > 0;
  }

  private advance(echoedBytes: number): void {
    const unreported = this.unprovenBytes + echoedBytes;
    this.unprovenBytes = Math.min(unreported, this.blockBytes);
    this.unit.sender.confirm(unreported - this.unprovenBytes);
  }

  private deliver(data: string): void {
    if (data) this.lastReceivedMs = this.unit.port.clock.nowMs();
    this.unit.received(data);
  }

  private async drain(
    counter: 'br' | 'gf',
    reader: 'bo' | 'gb',
    use: (data: string) => unknown,
  ): Promise<void> {
    const { host } = this.unit;
    for (let chunks = 0; chunks < MAX_DRAIN_CHUNKS; chunks++) {
      const waitingBytes = await host.count(counter);
      if (waitingBytes === 0) return;
      use(await host.take(reader, waitingBytes));
    }
  }
}

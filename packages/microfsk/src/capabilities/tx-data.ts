import { hex, ignore, onAbort, RigportError, sleep, TextSender, type Timer } from '@rigport/core';
import { RECHECK_MS, REPLY_MS, type Port } from '../port.js';
import { ALPHABETS } from '../protocol/alphabets.js';
import { differences, type Setup } from '../protocol/codec.js';
import type { Pacer } from '../session/pacer.js';
import { POLL_MS, type Session } from '../session/session.js';

/** For text that an earlier program left in the keyer. */
const MAX_LEFTOVER_MS = 15_000;

/** Feeds the keyer its text, and follows the echo. PTT is a transmission that is held without text. */
export class Transmission {
  readonly sender: TextSender;

  private readonly port: Port;
  private readonly pacer: Pacer;
  private paceTimer?: Timer;
  /** The keyer is sending text that is not ours. It is let run out, or it would break every transmission. */
  private leftover?: { readonly limitMs: number; heardAtMs: number };
  private closing?: Promise<void>;

  /** @param requireReady throws if no text may be accepted just now */
  constructor(
    private readonly session: Session,
    requireReady: () => void,
  ) {
    const { port, pacer, queue } = session;
    this.port = port;
    this.pacer = pacer;
    this.sender = new TextSender(
      {
        alphabet: () => ALPHABETS[session.held.bits],
        linked: () => false,
        requireReady,
        windowBytes: () => pacer.length + Number(pacer.hasRoom),
        stallMs: () =>
          REPLY_MS + (session.held.echo ? 0 : POLL_MS.keyed) + 2 * pacer.longestCharacterMs + pacer.fillerMs,
        key: (signal) => queue.run(() => session.key(signal), { signal }),
        write: (bytes, signal) => queue.run(() => this.write(bytes, signal), { signal }),
        unkey: (signal) => this.finish(signal),
        stop: () => queue.run(() => this.abort(), { priority: 'urgent' }),
      },
      port.clock,
    );
    port.on('text', (byte) => this.takeEcho(byte));
    session.on('checked', (before) => this.takeStatus(before));
    session.on('fault', (error) => void this.sender.stop(error).catch(ignore));
    onAbort(port.closed, (reason) => {
      this.paceTimer?.cancel();
      this.sender.close(reason);
    });
  }

  stop(): Promise<void> {
    this.leftover = undefined;
    return this.sender.stop();
  }

  close(): Promise<void> {
    const { session } = this;
    this.leftover = undefined;
    this.sender.close(new RigportError('cancelled', 'the keyer was closed'));
    // Ending within the task keeps what waits behind it from reaching a closed module.
    const leave = () =>
      this.abort()
        .then(() => session.leave())
        .finally(() => session.end());
    return (this.closing ??= session.queue.run(leave, { priority: 'urgent' }).catch(() => session.end()));
  }

  private takeStatus(before: Setup): void {
    const changes = differences(before, this.session.held);
    const refuse = (why: string) => this.session.fail(new RigportError('rejected', why));
    if (changes.includes('bits') && this.sender.pendingBytes > 0) refuse('the code was changed at the keyer');
    else if (this.sender.inFlight.length > 0 && changes.some((name) => name !== 'reverse'))
      refuse('the timing was changed at the keyer in the middle of the text');
    this.pacer.noteAlive();
    this.pace();
  }

  private async write(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    if (!this.session.held.echo) await this.port.untilClear(signal);
    for (const byte of bytes) this.pacer.add(byte);
    await this.port.write(bytes);
    if (!this.session.held.echo) this.pacer.expectNoEcho();
    this.pace();
  }

  private takeEcho(byte: number): void {
    if (!this.session.held.echo) return;
    if (this.pacer.echo(byte)) return this.pace();
    this.pacer.expectNoEcho();
    const nowMs = this.port.clock.nowMs();
    if (this.leftover) this.leftover.heardAtMs = nowMs;
    if (this.sender.inFlight.length === 0) return;
    this.leftover = { limitMs: nowMs + MAX_LEFTOVER_MS, heardAtMs: nowMs };
    const causes = 'it still had text from before, or its cable is bad';
    this.session.fail(new RigportError('protocol', `the keyer echoed ${hex([byte])} out of turn: ${causes}`));
  }

  private pace(): void {
    this.paceTimer?.cancel();
    if (this.port.closed.aborted) return;
    this.sender.confirm(this.pacer.takeFinished());
    if (this.sender.pendingBytes > 0) this.sender.wake();
    if (this.pacer.needsProof && this.sender.inFlight.length > 0) this.session.poll();
    const waitMs = this.pacer.nextChangeMs;
    if (waitMs !== undefined) this.paceTimer = this.port.clock.after(waitMs, () => this.pace());
  }

  private async finish(signal: AbortSignal): Promise<void> {
    await sleep(this.port.clock, this.pacer.untilSilentMs + this.pacer.fillerMs, signal);
    this.pacer.fillerSent = false;
    await this.session.queue.run(() => this.session.unkey(), { signal });
  }

  /** Nothing clears the keyer's buffer, and what RX leaves in it might open the next transmission: let it run empty. */
  private async abort(): Promise<void> {
    const [{ clock }, pacer] = [this.port, this.pacer];
    const limitMs = clock.nowMs() + pacer.backlogMs + 2 * pacer.longestCharacterMs;
    const holdsOurs = () =>
      (pacer.untilBegunMs > 0 || (this.session.held.echo && pacer.unechoed > 0)) && clock.nowMs() < limitMs;
    const holdsLeftover = () =>
      this.leftover &&
      clock.nowMs() <
        Math.min(this.leftover.limitMs, this.leftover.heardAtMs + 1.5 * pacer.longestCharacterMs);
    while (holdsOurs() || holdsLeftover()) await this.port.pause(RECHECK_MS);
    this.leftover = undefined;
    await this.session.unkey();
  }
}

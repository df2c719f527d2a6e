import { ignore, onAbort, RigportError, sleep, TextSender, type Timer } from '@rigport/core';
import { RECHECK_MS, type Port } from '../../port.js';
import { hasBaudotCode } from '../../protocol/alphabets.js';
import { differences } from '../../protocol/codec.js';
import type { Pacer } from '../../session/pacer.js';
import type { Check, Session } from '../../session/session.js';
import type { KeyerSettings } from '../settings.js';
import { Echoes } from './echoes.js';

/** For text that an earlier program left in the keyer. It is let run out, or it would spoil every transmission. */
const MAX_LEFTOVER_MS = 15_000;

/** Feeds the keyer its text, and says when that has left. PTT is a transmission that is held without text. */
export class Transmission {
  readonly sender: TextSender;

  private readonly port: Port;
  private readonly pacer: Pacer;
  private readonly echoes: Echoes;
  private paceTimer?: Timer;
  private closing?: Promise<void>;

  constructor(
    private readonly session: Session,
    settings: KeyerSettings,
  ) {
    const { port, pacer, queue } = session;
    this.port = port;
    this.pacer = pacer;
    this.echoes = new Echoes(pacer, port.clock);
    this.sender = new TextSender(
      {
        alphabet: () => settings.alphabet,
        linked: () => false,
        requireReady: () => settings.requireSteadyCode(),
        windowBytes: () => pacer.length + Number(pacer.hasRoom),
        // A keyer that falls silent is found out sooner, by the poll.
        stallMs: () => MAX_LEFTOVER_MS + port.extraWaitMs + pacer.fillerMs,
        key: (signal) => queue.run(() => session.key(signal), { signal }).then(() => this.echoes.noteKeyUp()),
        write: (bytes, signal) => this.write(bytes, signal),
        unkey: (signal) => this.finish(signal),
        stop: () => session.overtake(() => this.abort()),
      },
      port.clock,
    );
    port.on('text', (byte) => this.takeEcho(byte));
    session.on('checked', (check) => this.takeStatus(check));
    session.on('fault', (error) => void this.sender.stop(error).catch(ignore));
    onAbort(port.closed, (reason) => {
      this.paceTimer?.cancel();
      this.sender.close(reason);
    });
  }

  close(): Promise<void> {
    const { session } = this;
    this.sender.close(new RigportError('cancelled', 'the keyer was closed'));
    // Ending within the task keeps what waits behind it from reaching a closed module.
    const leave = () =>
      this.abort()
        .then(() => session.leave())
        .finally(() => session.end());
    return (this.closing ??= session.overtake(leave).catch(() => session.end()));
  }

  private get isEchoed(): boolean {
    return this.session.held.echo && this.echoes.expected;
  }

  /** Past the queue, so that a late status leaves no gap in the text. */
  private async write(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    if (!this.isEchoed) await this.port.untilClear(signal);
    for (const byte of bytes) this.pacer.add(byte);
    this.echoes.noteWritten();
    if (!this.isEchoed) this.pacer.expectNoEcho();
    await this.port.write(bytes);
    this.pace();
  }

  private takeEcho(byte: number): void {
    const { echo, bits, transmitting } = this.session.held;
    if (!echo || !transmitting) return;
    if (bits === 5 && !hasBaudotCode(byte)) return this.session.surprise('the keyer sent a stray byte');
    this.doubt(this.echoes.take(byte));
    this.pace();
  }

  private takeStatus({ before, askedAtMs, missed }: Check): void {
    const changes = differences(before, this.session.held);
    const refuse = (why: string) => this.session.fail(new RigportError('rejected', why));
    if (changes.includes('bits') && this.sender.pendingBytes > 0) refuse('the code was changed at the keyer');
    else if (this.sender.inFlight.length > 0 && changes.some((name) => name !== 'reverse'))
      refuse('the timing was changed at the keyer in the middle of the text');
    if (missed && !this.isEchoed) this.doubt('the keyer fell silent during a text that has no echo');
    this.doubt(this.echoes.takeStatus(askedAtMs));
    this.pacer.noteAlive(askedAtMs);
    this.pace();
  }

  private doubt(why: string | undefined): void {
    if (why === undefined || this.sender.inFlight.length === 0) return;
    this.session.surprise(why);
    this.sender.doubt(why);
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
    const [{ clock }, pacer] = [this.port, this.pacer];
    await sleep(clock, pacer.untilSilentMs + pacer.fillerMs, signal);
    const limitMs = clock.nowMs() + MAX_LEFTOVER_MS;
    while (clock.nowMs() < Math.min(limitMs, this.echoes.lastSurplusAtMs + 1.5 * pacer.longestCharacterMs))
      await sleep(clock, RECHECK_MS, signal);
    pacer.forgetFiller();
    await this.session.queue.run(() => this.session.unkey(), { signal });
  }

  /** Nothing clears the keyer's buffer, and what RX leaves in it might open the next transmission: let it run empty. */
  private async abort(): Promise<void> {
    const [{ clock }, pacer] = [this.port, this.pacer];
    const limitMs = clock.nowMs() + pacer.backlogMs + 2 * pacer.longestCharacterMs;
    while ((pacer.untilBegunMs > 0 || pacer.unechoed > 0) && clock.nowMs() < limitMs)
      await this.port.pause(RECHECK_MS);
    await this.session.unkey();
  }
}

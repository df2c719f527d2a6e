import type { Clock, Timer } from '../contract/clock.js';
import { RigportError } from '../contract/errors.js';
import { hex } from '../contract/log.js';
import type { Trace } from '../transport/trace.js';
import { BaseTransport } from '../transport/base.js';
import type { WireEvent } from '../transport/tap.js';

interface Step {
  readonly event: WireEvent;
  /** Since the step before. */
  readonly delayMs: number;
  bytes: Buffer;
}

/** A transport that plays the device's part of a trace: each answer comes as long after its request as it did then. */
export class Replay extends BaseTransport {
  /** Where the driver first wrote something other than what was recorded. */
  mismatch?: string;
  protected readonly unsentBytes = 0;

  private readonly steps: Step[] = [];
  private written = Buffer.alloc(0);
  private timer?: Timer;

  /** @param opening counts from 0, for a device that was opened more than once */
  constructor(
    { entries }: Trace,
    device: string,
    private readonly clock: Clock,
    opening = 0,
  ) {
    super(`the trace of ${device}`);
    let [openings, lastMs] = [-1, 0];
    for (const entry of entries) {
      if (entry.device === undefined || entry.device !== device) continue;
      const bytes = Buffer.from(entry.hex?.replaceAll(' ', '') ?? '', 'hex');
      if (entry.event === 'open') openings++;
      else if (openings === opening)
        this.steps.push({ event: entry.event, delayMs: entry.ms - lastMs, bytes });
      lastMs = entry.ms;
    }
    if (openings < opening)
      throw new RigportError('invalid-argument', `the trace has no opening ${opening} of ${device}`);
    this.advance();
  }

  get finished(): boolean {
    return this.steps.length === 0;
  }

  protected send(bytes: Uint8Array): void {
    this.written = Buffer.concat([this.written, bytes]);
    this.advance();
  }

  protected dispose(): void {
    this.timer?.cancel();
  }

  private advance(): void {
    for (let step = this.steps[0]; step && !this.timer && this.isOpen; step = this.steps[0]) {
      if (step.event !== 'toDevice') return this.play(step);
      const length = Math.min(step.bytes.length, this.written.length);
      const [recorded, actual] = [step.bytes.subarray(0, length), this.written.subarray(0, length)];
      if (!recorded.equals(actual)) {
        this.mismatch = `the driver wrote ${hex(actual)} where the trace has ${hex(recorded)}`;
        return this.lose(this.mismatch);
      }
      this.written = this.written.subarray(length);
      step.bytes = step.bytes.subarray(length);
      if (step.bytes.length > 0) return;
      this.steps.shift();
    }
  }

  private play({ event, delayMs, bytes }: Step): void {
    this.timer = this.clock.after(delayMs, () => {
      this.timer = undefined;
      this.steps.shift();
      if (event === 'toHost') this.emit('data', bytes);
      else if (event === 'garbled') this.emit('garbled');
      else this.lose('it went away in the recording');
      this.advance();
    });
  }
}

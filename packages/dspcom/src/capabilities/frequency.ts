import {
  fitTuning,
  ignore,
  RigportError,
  tolerating,
  toRigportError,
  type Frequency,
  type Tuning,
} from '@rigport/core';
import { decodeTransceiver, hostString } from '../protocol/hf-host.js';
import { FREQUENCY } from '../description/index.js';
import { twiceAlike } from '../port/port.js';
import type { Session } from '../session/session.js';
import type { Unit } from '../session/unit.js';

/** The unit asks the radio, over a slow line. */
const RADIO_MS = 2000;
/** The highest audio tone, and so the furthest that dial and mark frequency can be apart. */
const MAX_OFFSET_HZ = 3400;
/** The coarsest step that a radio is expected to round to. */
const STEP_HZ = 100;
/** Between looks at the radio's knob, and after one that has failed. */
const [LOOK_MS, FAILED_LOOK_MS] = [2000, 30_000];
/** With the dial where it is, a change of any of these may move the mark frequency. */
const BASIS = ['dataMode', 'markHz', 'lowerSideband', 'reverse', 'transceiver', 'icomAddress'] as const;

/** The radio on the XCVR CONTROL socket. Its frequencies are those of the mark tone, as the unit takes them. */
export class Transceiver implements Frequency {
  /** The manual leaves open whether `ftg` gives dial or mark frequency. Setting one shows the difference. */
  private offset = { hz: 0, basis: '', measured: false };
  /** The radio's mode when its frequency was last reported. */
  private mode?: string;
  private nextLookMs = -Infinity;
  /** How far `FRQ`, which allows for the tone, was from `ftg`: what has to do until a frequency is set. */
  private gapHz?: number;

  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
  ) {}

  /** A setting has moved the mark frequency away from the one that is reported. */
  get displaced(): boolean {
    return this.reported !== undefined && this.offset.basis !== this.basis;
  }

  private get reported(): Tuning | undefined {
    return hasTransceiver(this.unit) ? this.unit.status.state.tuning : undefined;
  }

  /** Asking from another dialect would interrupt reception. */
  private get inPassing(): boolean {
    return this.session.engine.dialect === 'hf-host';
  }

  private get basis(): string {
    return BASIS.map((name) => this.unit.settings.get(name)).join();
  }

  async set(asked: Tuning): Promise<void> {
    const tuning = fitTuning(FREQUENCY, asked);
    await this.inHostMode('tuning', () => this.tune(tuning));
  }

  async read(): Promise<Tuning> {
    const { reported } = this;
    if (!this.inPassing && reported) return reported;
    return this.inHostMode('reading the frequency', () => this.locate());
  }

  /** A mark frequency that nobody has set moves with the settings. */
  noteSettings(): void {
    if (this.displaced && !this.offset.measured) this.meet().catch(ignore);
  }

  /** Forgets the frequency, and looks for it anew. */
  meet(): Promise<void> {
    this.unit.status.report({ tuning: undefined });
    this.nextLookMs = -Infinity;
    return this.session.run(async () =>
      this.unit.transmitting || this.unit.sender.busy ? undefined : this.follow(),
    );
  }

  scan(dwellSeconds: number, frequenciesHz: readonly number[]): Promise<void> {
    const { unit } = this;
    return this.inHostMode('scanning', async () => {
      if (unit.transmitting)
        throw new RigportError('rejected', 'the DSPCOM cannot scan while it is on the air');
      // Where the scanner stops can be told only from a measured offset.
      await this.tune({ receiveHz: frequenciesHz[0] ?? 0 });
      unit.status.report({ tuning: undefined });
      await this.load(dwellSeconds, frequenciesHz);
      unit.scanning = true;
      await unit.host.setFlag('scan', true);
    });
  }

  stopScan(): Promise<void> {
    return this.inHostMode('scanning', async () => {
      const wasScanning = this.unit.scanning;
      await this.unit.host.setFlag('scan', false);
      this.unit.scanning = false;
      if (wasScanning && this.offset.basis === this.basis) await this.locate();
    });
  }

  /** Within a task, off the air: puts the radio on the reported frequency, if it is not there. */
  async align(): Promise<void> {
    const { reported, unit } = this;
    if (!reported) return;
    // Until a frequency is set, the knob is the operator's.
    if (!this.offset.measured) {
      await this.look();
      const { receiveHz } = this.reported ?? reported;
      if (receiveHz === reported.receiveHz) return;
      throw new RigportError(
        'rejected',
        `the transceiver has just been turned to ${receiveHz} Hz: try again`,
      );
    }
    await this.session.visit('hf-host', async () => {
      const { mode, frequencyHz } = await this.state();
      const otherSideband = unit.settings.get('lowerSideband') ? 'USB' : 'LSB';
      if (mode !== this.mode && mode === otherSideband) {
        throw new RigportError(
          'rejected',
          `the transceiver has been switched to ${mode}: switch it back, or change lowerSideband`,
        );
      }
      if (this.displaced || frequencyHz + this.offset.hz !== reported.receiveHz) await this.tune(reported);
    });
  }

  /** Within a task, off the air: keeps the reported frequency true, and shows the knob. */
  async follow(): Promise<void> {
    const { unit, session } = this;
    if (!hasTransceiver(unit) || unit.scanning) return;
    const [{ listening }, nowMs] = [unit.link.state, unit.port.clock.nowMs()];
    try {
      if (!this.displaced) {
        if (this.inPassing && nowMs >= this.nextLookMs) await this.look();
      } else if (listening || this.inPassing) await this.align();
    } catch (thrown) {
      const error = toRigportError(thrown);
      if (['timeout', 'port', 'protocol', 'internal'].includes(error.code)) throw error;
      session.surprise(`the frequency is unknown: ${error.message}`);
      unit.status.report({ tuning: undefined });
      this.nextLookMs = nowMs + FAILED_LOOK_MS;
    }
  }

  /** In host mode. */
  async state() {
    this.requirePresent();
    let body = '';
    for (let attempt = 1; attempt <= 2; attempt++) {
      const state = decodeTransceiver((body = await this.ask('ftg')));
      if (state) return state;
    }
    throw new RigportError('rejected', `the DSPCOM answers "ftg" with ${JSON.stringify(body)}`);
  }

  /** A unit that has restarted unnoticed would speak to another radio, or work out another dial frequency. */
  private inHostMode<Result>(what: string, task: () => Promise<Result>): Promise<Result> {
    const { session, unit } = this;
    return session.inHostMode(what, async () => {
      this.requirePresent();
      if (this.inPassing && !unit.transmitting) await session.engine.verify();
      return task();
    });
  }

  /** A unit that has restarted unnoticed would report another frequency, with the knob where it was. */
  private async look(): Promise<void> {
    const { unit, session } = this;
    if (!this.inPassing) return unit.status.report({ tuning: undefined });
    if (!this.offset.measured && this.gapHz === undefined && !unit.link.state.listening)
      await this.measureGap();
    await this.locate(() => session.engine.verify());
  }

  /** Without moving the radio. A unit that lacks `FRQ` is taken at its word. */
  private async measureGap(): Promise<void> {
    const { unit, session } = this;
    const dialHz = () => twiceAlike(async () => (await this.state()).frequencyHz);
    await this.state();
    this.gapHz = await session.visit('hf-terminal', async () => {
      const ask = async () =>
        decodeTransceiver((await unit.terminal.say('FRQ', Boolean)).replace(/^\D*/, ''))?.frequencyHz;
      const markHz = await twiceAlike(ask);
      await unit.navigator.reach('hf-host');
      if (markHz === undefined)
        session.surprise('FRQ tells no frequency: until one is set, the dial may be shown');
      const gapHz = markHz === undefined ? 0 : Math.abs(markHz - (await dialHz()));
      return gapHz <= MAX_OFFSET_HZ ? gapHz : undefined;
    });
  }

  /** From `ftg` to the mark frequency, for a radio that rigport has not tuned. `undefined` in a mode without a mark tone. */
  private estimateOffset(mode: string): number | undefined {
    const { settings } = this.unit;
    if (!this.gapHz) return this.gapHz;
    const toneHz = this.session.engine.hasTones ? settings.get('markHz') : undefined;
    const onLsb = mode === 'other' ? settings.get('lowerSideband') : mode === 'LSB';
    return toneHz && (onLsb ? -toneHz : toneHz);
  }

  /** @param beforeNews runs when the radio is not where it is reported */
  private async locate(beforeNews?: () => Promise<void>): Promise<Tuning> {
    const { unit, basis } = this;
    const { mode, frequencyHz } = await this.state();
    const isMeasured = this.offset.measured && (this.offset.basis === basis || this.reported !== undefined);
    const hz = isMeasured ? this.offset.hz : this.estimateOffset(mode);
    const isKnown = hz !== undefined && frequencyHz + hz === this.reported?.receiveHz;
    if (!isKnown) await beforeNews?.();
    const readHz = isKnown ? frequencyHz : await twiceAlike(async () => (await this.state()).frequencyHz);
    if (!isMeasured) this.offset = { hz: hz ?? 0, basis, measured: false };
    const tuning = { receiveHz: readHz + this.offset.hz };
    this.nextLookMs = unit.port.clock.nowMs() + LOOK_MS;
    this.mode ??= mode;
    if (!unit.scanning) unit.status.report({ tuning: hz === undefined ? undefined : tuning });
    return tuning;
  }

  private async tune(tuning: Tuning): Promise<void> {
    const { unit, offset, basis } = this;
    const markHz = tuning.receiveHz;
    const isMeasured = offset.measured && offset.basis === basis;
    try {
      if (unit.scanning) await unit.host.setFlag('scan', false);
      unit.scanning = false;
      if (!isMeasured || (await this.enter(markHz)) + offset.hz !== markHz) {
        const hz = await this.measureOffset(markHz);
        if (isMeasured && Math.abs(hz - offset.hz) > STEP_HZ) throw notOn(markHz, markHz - hz);
        this.offset = { hz, basis, measured: true };
      }
    } catch (error) {
      unit.status.report({ tuning: undefined });
      throw error;
    }
    unit.status.report({ tuning });
  }

  /** A reading near the frequency proves nothing unless the radio was seen to move, and two entries agree. */
  private async measureOffset(markHz: number): Promise<number> {
    const beforeHz = await twiceAlike(async () => (await this.state()).frequencyHz);
    const firstHz = await this.enter(markHz);
    const obeys = firstHz !== beforeHz || (await this.enter(markHz + STEP_HZ)) !== firstHz;
    const readHz = await this.enter(markHz);
    if (obeys && readHz === firstHz && Math.abs(markHz - readHz) <= MAX_OFFSET_HZ) return markHz - readHz;
    throw notOn(markHz, readHz);
  }

  /** Returns what the radio then reads. */
  private async enter(markHz: number): Promise<number> {
    await this.load(1, [markHz]);
    const { mode, frequencyHz } = await this.state();
    this.mode = mode;
    return frequencyHz;
  }

  private async load(dwellSeconds: number, frequenciesHz: readonly number[]): Promise<void> {
    // The scanner's own list is gone.
    this.unit.choose('scan');
    await this.ask('ft', hostString([dwellSeconds, ...frequenciesHz].join(',')));
  }

  /** The reason for a failure is in the status, whether the command was refused or not. */
  private async ask(name: string, argument?: string): Promise<string> {
    const { host, status } = this.unit;
    const body = await host
      .ask(name, argument ? 'ack' : 'string', { argument, answerMs: RADIO_MS })
      .catch(tolerating('rejected'));
    const { fault } = await host.status();
    if (typeof body === 'string' && fault?.topic !== 'transceiver') return body;
    status.report({ tuning: undefined });
    if (fault?.topic !== 'transceiver') throw new RigportError('rejected', `the DSPCOM refused "${name}"`);
    await host.tell('sc');
    throw fault.error;
  }

  private requirePresent(): void {
    if (hasTransceiver(this.unit)) return;
    throw new RigportError('unsupported', 'the DSPCOM controls no radio: set transceiver first');
  }
}

function notOn(markHz: number, readHz: number): RigportError {
  return new RigportError('rejected', `the transceiver did not go to ${markHz} Hz: it reads ${readHz}`);
}

export const hasTransceiver = ({ settings }: Unit): boolean =>
  (settings.get('transceiver') ?? 'none') !== 'none';

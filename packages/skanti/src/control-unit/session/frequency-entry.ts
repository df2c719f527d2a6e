import { RigportError, toRigportError, type Tuning } from '@rigport/core';
import type { FrequencyPair } from '../../common/description/channels.js';
import { ENTRY_UNIT_HZ, sidesOf, tuningOf } from '../../common/description/frequencies.js';
import { frequencyEntries, KEY, stepKeys, tuningStepKeys } from '../protocol/commands.js';
import { FINE_FREQUENCY, FINE_STEP_HZ, type TuningStep } from '../description/index.js';
import { query } from './queries.js';
import { STATE, type RadioState } from '../protocol/responses.js';
import type { Parts } from './parts.js';

/** Reading back takes 2 s, which WSJT-X's shifts can't wait for. */
const MAX_UNREAD_SHIFT_HZ = 10_000;
const MAX_UNREAD_DRIFT_HZ = 100_000;
const SIDES = ['receiveHz', 'transmitHz'] as const;
type Sides = Partial<FrequencyPair>;

function within(limitHz: number, wanted: Sides, other: Sides): boolean {
  return SIDES.every((side) => !wanted[side] || Math.abs(wanted[side] - (other[side] ?? 0)) <= limitHz);
}

/** Gets frequencies into the radio, and on software 92 makes sure that it took them. Every method is for within an operation. */
export class FrequencyEntry {
  /** Why not to transmit: a client has asked for a frequency that the radio has not taken. */
  objection?: RigportError;

  private lastRead?: FrequencyPair;
  private doubted = false;
  /** The edge of a band that it is limited to may be anywhere. */
  private ignoresSome = false;

  constructor(private readonly parts: Parts) {
    parts.session.on('doubt', () => (this.doubted = true));
  }

  /** Whether the radio has answered `)`, as software 92 does. */
  get canReadBack(): boolean {
    return this.lastRead !== undefined;
  }

  async read(isDue = true): Promise<RadioState | undefined> {
    const state = await query(this.parts.session, KEY.readState, STATE, isDue);
    this.lastRead = state ?? this.lastRead;
    return state;
  }

  /** Reports the tuning once the radio holds it, or else fails and reports what it does hold. */
  async set(tuning: Tuning): Promise<void> {
    const sides = sidesOf(FINE_FREQUENCY, tuning);
    const shown = this.parts.status.state.tuning;
    // A key-up is usually waiting behind a move of the transmitter alone.
    const keepsReceiver =
      !this.doubted && shown?.receiveHz === tuning.receiveHz && shown.transmitHz !== tuning.transmitHz;
    try {
      await this.establish(
        tuning,
        keepsReceiver && tuning.transmitHz ? { transmitHz: sides.transmitHz } : sides,
      );
      this.objection = undefined;
    } catch (error) {
      this.objection = toRigportError(error);
      throw error;
    }
  }

  /** Puts the transmitter where clients see it, and after a doubt the receiver too. */
  async ascertain(): Promise<void> {
    const { tuning } = this.parts.status.state;
    if (!tuning) return;
    const sides = sidesOf(FINE_FREQUENCY, tuning);
    await this.establish(tuning, this.doubted ? sides : { transmitHz: sides.transmitHz });
  }

  /** The radio has been asked, or sent elsewhere, so that nothing earlier counts. */
  startAfresh(): void {
    for (const side of SIDES) this.parts.panel.forget(side);
    this.doubted = false;
    this.objection = undefined;
  }

  async selectStep(step: TuningStep): Promise<void> {
    await this.parts.panel.ensure('tuningStep', tuningStepKeys(step));
    this.parts.settings.learn('tuningStep', step);
  }

  private async establish(tuning: Tuning, wanted: Sides): Promise<void> {
    await this.enter(wanted);
    // A first miss may be the work of the line.
    if (this.needsReading(wanted) && (await this.findMiss(wanted))) {
      await this.enter(wanted);
      const actual = await this.findMiss(wanted);
      if (actual) this.reportIgnored(wanted, actual);
    }
    this.doubted = false;
    this.parts.status.report({ tuning });
  }

  private needsReading(wanted: Sides): boolean {
    const { tuning } = this.parts.status.state;
    if (!this.lastRead) return false;
    if (this.doubted || !tuning) return true;
    return !(
      within(MAX_UNREAD_SHIFT_HZ, wanted, sidesOf(FINE_FREQUENCY, tuning)) &&
      within(this.ignoresSome ? ENTRY_UNIT_HZ - 1 : MAX_UNREAD_DRIFT_HZ, wanted, this.lastRead)
    );
  }

  /** Returns the radio's frequencies if they are not the ones wanted. */
  private async findMiss(wanted: Sides): Promise<FrequencyPair | undefined> {
    const { held } = this.parts.panel;
    const state = await this.read();
    if (state && within(ENTRY_UNIT_HZ - 1, wanted, state)) return undefined;
    for (const side of SIDES) held.delete(side);
    this.doubted = true;
    if (state) return state;
    throw new RigportError('timeout', 'the radio did not tell whether it took the frequency; set it again');
  }

  private reportIgnored(wanted: Sides, actual: FrequencyPair): never {
    const side = within(0, { transmitHz: wanted.transmitHz }, actual) ? 'receiveHz' : 'transmitHz';
    this.ignoresSome = true;
    this.doubted = false;
    this.objection = new RigportError(
      'rejected',
      `the radio ignored ${wanted[side]} Hz and stayed on ${actual[side]} Hz; set a frequency that it allows`,
    );
    this.parts.status.report({ tuning: tuningOf(actual) });
    throw this.objection;
  }

  private async enter(wanted: Sides): Promise<void> {
    const { panel } = this.parts;
    const [receiveHz, transmitHz] = SIDES.map((side) =>
      wanted[side] === panel.held.get(side) ? undefined : wanted[side],
    );
    const coarseHz = receiveHz && Math.round(receiveHz / ENTRY_UNIT_HZ) * ENTRY_UNIT_HZ;
    for (const entry of frequencyEntries({ receiveHz: coarseHz, transmitHz })) await panel.enter(entry);
    if (receiveHz && coarseHz && receiveHz !== coarseHz) await this.trim(receiveHz - coarseHz);
    if (receiveHz) panel.held.set('receiveHz', receiveHz);
    if (transmitHz) panel.held.set('transmitHz', transmitHz);
  }

  /** These steps may be repeated after a fault, since the entry before them is repeated too and clears them. */
  private async trim(offsetHz: number): Promise<void> {
    const { session, panel, settings } = this.parts;
    await panel.ensure('tuningStep', tuningStepKeys('10'));
    await session.port.confirm(stepKeys(KEY.tuneDown, KEY.tuneUp, offsetHz / FINE_STEP_HZ) + KEY.enter);
    await this.selectStep(settings.get('tuningStep') ?? '10');
  }
}

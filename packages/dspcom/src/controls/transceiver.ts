import { fitTuning, RigportError, tolerating, type Frequency, type Tuning } from '@rigport/core';
import { decodeTransceiver, hostString } from '../codec/hf-host.js';
import { FREQUENCY } from '../description/index.js';
import { lineFault } from '../hf-host-port.js';
import type { Session } from '../session.js';
import type { Unit } from '../unit.js';

/** The unit asks the radio, over a slow line. */
const RADIO_MS = 2000;
/** The highest audio tone, and so the furthest that dial and mark frequency can be apart. */
const MAX_OFFSET_HZ = 3400;

/** The radio on the XCVR CONTROL socket. Its frequencies are those of the mark tone, as the unit takes them. */
export class Transceiver implements Frequency {
  /** The manual leaves open whether `ftg` gives dial or mark frequency. Setting one shows the difference. */
  private offsetHz = 0;

  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
  ) {}

  async set(asked: Tuning): Promise<void> {
    const tuning = fitTuning(FREQUENCY, asked);
    await this.session.inHostMode('tuning', async () => {
      await this.load(1, [tuning.receiveHz]);
      const { frequencyHz } = await this.state();
      const offsetHz = tuning.receiveHz - frequencyHz;
      if (Math.abs(offsetHz) > MAX_OFFSET_HZ) {
        throw new RigportError(
          'rejected',
          `the transceiver is on ${frequencyHz} Hz, not on ${tuning.receiveHz}`,
        );
      }
      this.offsetHz = offsetHz;
      this.unit.status.report({ tuning });
    });
  }

  async read(): Promise<Tuning> {
    const { status } = this.unit;
    // Asking from another dialect would interrupt reception.
    if (this.session.engine.dialect !== 'hf-host' && status.state.tuning) return status.state.tuning;
    return this.session.inHostMode('reading the frequency', () => this.locate());
  }

  scan(dwellSeconds: number, frequenciesHz: readonly number[]): Promise<void> {
    const { unit, session } = this;
    return session.inHostMode('scanning', async () => {
      if (unit.transmitting)
        throw new RigportError('rejected', 'the DSPCOM cannot scan while it is on the air');
      await this.load(dwellSeconds, frequenciesHz);
      unit.scanning = true;
      await unit.host.setFlag('scan', true);
    });
  }

  stopScan(): Promise<void> {
    return this.session.inHostMode('scanning', async () => {
      this.requirePresent();
      await this.unit.host.setFlag('scan', false);
      this.unit.scanning = false;
      await this.locate();
    });
  }

  /** In host mode. */
  async state(): Promise<{ mode: string; frequencyHz: number }> {
    this.requirePresent();
    const state = decodeTransceiver(await this.ask('ftg'));
    if (state) return state;
    throw lineFault('"ftg"');
  }

  private async locate(): Promise<Tuning> {
    const tuning = { receiveHz: (await this.state()).frequencyHz + this.offsetHz };
    if (!this.unit.scanning) this.unit.status.report({ tuning });
    return tuning;
  }

  private async load(dwellSeconds: number, frequenciesHz: readonly number[]): Promise<void> {
    const { unit } = this;
    this.requirePresent();
    if (unit.scanning) await unit.host.setFlag('scan', false);
    unit.scanning = false;
    try {
      await this.ask('ft', hostString([dwellSeconds, ...frequenciesHz].join(',')));
    } finally {
      unit.status.report({ tuning: undefined });
    }
  }

  /** The reason for a failure is in the status, whether the command was refused or not. */
  private async ask(name: string, argument?: string): Promise<string> {
    const { host } = this.unit;
    const body = await host
      .ask(name, argument ? 'ack' : 'string', { argument, answerMs: RADIO_MS })
      .catch(tolerating('rejected'));
    const { fault } = await host.status();
    if (fault?.topic === 'transceiver') {
      await host.tell('sc');
      throw fault.error;
    }
    if (typeof body === 'string') return body;
    throw new RigportError('rejected', `the DSPCOM refused "${name}"`);
  }

  private requirePresent(): void {
    if (hasTransceiver(this.unit)) return;
    throw new RigportError('unsupported', 'the DSPCOM controls no radio: set transceiver first');
  }
}

export const hasTransceiver = ({ settings }: Unit): boolean =>
  (settings.get('transceiver') ?? 'none') !== 'none';

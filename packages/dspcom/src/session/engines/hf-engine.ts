import { RigportError, type Alphabet } from '@rigport/core';
import { decodeTones, encodeTones, hostString, type Tones, type UnitStatus } from '../../protocol/hf-host.js';
import { requireSettingsKept } from '../stock.js';
import type { Unit } from '../unit.js';
import { BUSY_POLL_MS, type Engine } from './engine.js';
import { HfBuffers } from './hf-buffers.js';

const RECEIVING_POLL_MS = 100;
const IDLE_POLL_MS = 1000;
/** How long after the last received byte more is expected. */
const RECEIVING_MS = 3000;
const [MIN_SHIFT_HZ, MAX_SHIFT_HZ] = [40, 1000];

/** What all data modes of HF host mode have in common. */
export abstract class HfEngine implements Engine {
  readonly dialect = 'hf-host';
  abstract readonly alphabet: Alphabet | undefined;

  protected readonly buffers: HfBuffers;
  /** The kind of mode that the status named when it was selected, if any. Another would mean a restart. */
  private shownKind?: string;
  /** The tones in the store are this mode's. */
  private tonesShown = false;

  constructor(
    protected readonly unit: Unit,
    readonly hasTones: boolean,
  ) {
    this.buffers = new HfBuffers(unit, () => this.requireMode());
  }

  get pollMs(): number {
    const { unit } = this;
    if (unit.transmitting) return BUSY_POLL_MS;
    const receiving = unit.port.clock.nowMs() - this.buffers.lastReceivedMs < RECEIVING_MS;
    return receiving ? RECEIVING_POLL_MS : IDLE_POLL_MS;
  }

  get windowBytes(): number {
    return this.buffers.windowBytes + this.buffers.unprovenBytes;
  }

  async enter(): Promise<void> {
    await this.unit.silenceHf();
    await this.unit.host.tell('sc');
    await this.buffers.reset();
    this.shownKind = undefined;
    await this.refresh();
  }

  async leave(): Promise<void> {
    await this.buffers.receiveAll();
    await this.unit.deselect();
    await this.unit.identify('itself');
  }

  async refresh(): Promise<void> {
    // Selecting the mode wipes out the sign of a restart into host mode. Without it, only the settings can tell.
    const isProven = this.shownKind !== undefined && this.shownKind === kindOf(await this.unit.host.status());
    await this.select();
    if (this.hasTones) await this.keepTones();
    this.shownKind = kindOf(await this.unit.host.status());
    if (!isProven) await requireSettingsKept(this.unit);
  }

  async verify(): Promise<void> {
    await this.requireMode();
    if (!this.shownKind) await this.refresh();
  }

  abstract poll(): Promise<void>;

  write(data: string, signal: AbortSignal): Promise<void> {
    return this.buffers.write(data, signal);
  }

  silence(): Promise<void> {
    return this.unit.silenceHf();
  }

  /** Puts the unit in this mode, receiving, under the right name. */
  protected abstract select(): Promise<void>;

  /** The status, with its fault cleared in the unit. */
  protected async status(): Promise<UnitStatus> {
    const { host, port } = this.unit;
    const status = await this.requireMode();
    if (!status.fault) return status;
    await host.tell('sc');
    const { topic, error } = status.fault;
    if (topic === 'notice') port.log('debug', error.message);
    if (topic === 'transceiver') this.unit.policy.surprise(error.message);
    return status;
  }

  /** The status, as the unit has it. */
  private async requireMode(): Promise<UnitStatus> {
    const { host, link, navigator } = this.unit;
    const status = await host.status();
    if (!this.shownKind || kindOf(status) === this.shownKind || link.active) return status;
    const again = await host.status();
    if (kindOf(again) !== this.shownKind) throw navigator.noteRestart();
    return again;
  }

  /** A unit that won't tell its tones works with those that it has, unless others were chosen. */
  private async keepTones(): Promise<void> {
    const { unit } = this;
    if (Object.keys(unit.chosenTones).length > 0) return this.applyTones();
    if (await unit.unlessLacking('the tones are unknown', () => this.applyTones().then(() => true))) return;
    for (const name of ['markHz', 'spaceHz'] as const) unit.settings.learn(name, undefined);
  }

  private async applyTones(): Promise<void> {
    const { host, settings, chosenTones } = this.unit;
    const read = async () => decodeTones(await host.askTwice('fd', 'string'));
    const held = await read();
    if (!held) throw new RigportError('rejected', 'the DSPCOM answers "fd" without two tones');
    const shown = (name: keyof Tones) => (this.tonesShown ? settings.get(name) : undefined) ?? held[name];
    // A mark tone alone moves the pair.
    const markHz = chosenTones.markHz ?? shown('markHz');
    const tones = { markHz, spaceHz: chosenTones.spaceHz ?? markHz + shown('spaceHz') - shown('markHz') };
    const wanted = encodeTones(tones);
    const shiftHz = Math.abs(tones.spaceHz - markHz);
    if (wanted !== encodeTones(held)) {
      if (shiftHz < MIN_SHIFT_HZ || shiftHz > MAX_SHIFT_HZ) {
        const range = `${MIN_SHIFT_HZ} to ${MAX_SHIFT_HZ} Hz`;
        throw new RigportError('invalid-argument', `mark and space must be ${range} apart, not ${shiftHz}`);
      }
      const holds = async () => encodeTones((await read()) ?? held) === wanted;
      await host.setVerified('fd', hostString(wanted), holds);
      // The manual warns that setting the tones may change the polarity.
      for (const name of ['lowerSideband', 'reverse'] as const) {
        const shownOn = settings.get(name);
        if (shownOn !== undefined) await host.setFlag(name, shownOn);
      }
    }
    settings.learn('markHz', tones.markHz);
    settings.learn('spaceHz', tones.spaceHz);
    this.tonesShown = true;
  }
}

/** Within a kind, the mode changes as the unit sends, receives and links. */
function kindOf({ mode }: UnitStatus): 'rtty' | 'cw' | 'amtor or pactor' | undefined {
  if (mode === 'ready' || mode === 'unknown') return undefined;
  if (mode === 'rtty') return mode;
  return mode.startsWith('cw') ? 'cw' : 'amtor or pactor';
}

export function strayTransmission(): RigportError {
  return new RigportError('protocol', 'the DSPCOM began to transmit unbidden, and was stopped');
}

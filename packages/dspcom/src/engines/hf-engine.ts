import { RigportError, type Alphabet } from '@rigport/core';
import { decodeTones, encodeTones, hostString, type UnitStatus } from '../codec/hf-host.js';
import { lineFault } from '../hf-host-port.js';
import { restarted } from '../navigator.js';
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
  /** The status names a mode, so that it naming none would mean a restart. */
  private modeShows = false;

  constructor(
    protected readonly unit: Unit,
    private readonly hasTones: boolean,
  ) {
    this.buffers = new HfBuffers(unit);
  }

  get pollMs(): number {
    const { unit } = this;
    if (unit.transmitting) return BUSY_POLL_MS;
    const receiving = unit.clock.nowMs() - this.buffers.lastReceivedMs < RECEIVING_MS;
    return receiving ? RECEIVING_POLL_MS : IDLE_POLL_MS;
  }

  get windowBytes(): number {
    return this.buffers.windowBytes;
  }

  async enter(): Promise<void> {
    await this.unit.silenceHf();
    await this.unit.host.tell('sc');
    await this.buffers.reset();
    await this.refresh();
  }

  async leave(): Promise<void> {
    await this.buffers.receiveAll();
    await this.unit.deselect();
    await this.unit.identify('itself');
  }

  async refresh(): Promise<void> {
    await this.select();
    if (this.hasTones) await this.applyTones();
    this.modeShows = (await this.unit.host.status()).mode !== 'ready';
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
    const { host, log, link } = this.unit;
    const status = await host.status();
    if (this.modeShows && status.mode === 'ready' && !link.active) {
      if ((await host.status()).mode === 'ready') throw restarted();
    }
    if (!status.fault) return status;
    await host.tell('sc');
    if (status.fault.topic !== 'link') {
      log(status.fault.topic === 'notice' ? 'debug' : 'warn', status.fault.error.message);
    }
    return status;
  }

  private async applyTones(): Promise<void> {
    const { host, settings, chosenTones } = this.unit;
    const read = async () => decodeTones(await host.ask('fd', 'string'));
    const held = (await read()) ?? (await read());
    if (!held) throw lineFault('"fd"');
    // A mark tone alone moves the pair.
    const markHz = chosenTones.markHz ?? held.markHz;
    const tones = { markHz, spaceHz: chosenTones.spaceHz ?? markHz + held.spaceHz - held.markHz };
    const wanted = encodeTones(tones);
    const shiftHz = Math.abs(tones.spaceHz - markHz);
    if (wanted !== encodeTones(held)) {
      if (shiftHz < MIN_SHIFT_HZ || shiftHz > MAX_SHIFT_HZ) {
        const range = `${MIN_SHIFT_HZ} to ${MAX_SHIFT_HZ} Hz`;
        throw new RigportError('invalid-argument', `mark and space must be ${range} apart, not ${shiftHz}`);
      }
      await host.setVerified(
        'fd',
        hostString(wanted),
        async () => encodeTones((await read()) ?? held) === wanted,
      );
      // The manual warns that setting the tones may change the polarity.
      for (const name of ['lowerSideband', 'reverse'] as const)
        await host.setFlag(name, settings.get(name) ?? false);
    }
    settings.learn('markHz', tones.markHz);
    settings.learn('spaceHz', tones.spaceHz);
  }
}

export function strayTransmission(): RigportError {
  return new RigportError('protocol', 'the DSPCOM began to transmit unbidden, and was stopped');
}

import type { DspcomMode } from '../../description/settings.js';
import type { Unit } from '../unit.js';
import { DemodulatorEngine } from './demodulator.js';
import type { Engine } from './engine.js';
import { HfLinkEngine } from './hf-link.js';
import { AudioEngine, CwEngine, FecEngine, RttyEngine } from './hf-text.js';
import { KissEngine } from './kiss.js';
import { PacketEngine } from './packet.js';
import { PskEngine } from './psk.js';

export function createEngine(unit: Unit, mode: DspcomMode, nativeKiss: boolean): Engine {
  switch (mode) {
    case 'baudot':
    case 'ascii':
      return new RttyEngine(unit, mode);
    case 'psk31':
    case 'qpsk31':
      return new PskEngine(unit, mode);
    case 'amtor':
    case 'pactor':
      return new HfLinkEngine(unit, mode);
    case 'amtor-fec':
    case 'pactor-fec':
      return new FecEngine(unit, mode);
    case 'cw':
      return new CwEngine(unit);
    case 'packet300':
    case 'packet1200':
    case 'packet9600':
      return nativeKiss ? new KissEngine(unit, mode) : new PacketEngine(unit, mode);
    case 'fax':
    case 'voice':
      return new AudioEngine(unit, mode);
    case 'demodulator':
      return new DemodulatorEngine(unit);
  }
}

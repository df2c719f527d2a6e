import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './control-unit/description/index.js';
import { Skanti } from './control-unit/driver.js';
import { description as tuDescription } from './transceiver-unit/description/index.js';
import { SkantiTu } from './transceiver-unit/driver.js';

export type { Configuration } from './common/protocol/configuration.js';
export type { Agc, Emission, Filter } from './common/description/modes.js';
export type { Power } from './common/description/specs.js';
export type { SkantiActions } from './control-unit/capabilities/actions/index.js';
export type { MeterReading } from './control-unit/protocol/responses.js';
export type { SkantiReadings, SkantiSettings } from './control-unit/session/parts.js';
export type { SkantiTuActions } from './transceiver-unit/capabilities/actions.js';
export type { SkantiTuSettings } from './transceiver-unit/description/index.js';
export type {
  ReceiverStatus,
  SideStatus,
  SkantiTuReadings,
  TransmitterStatus,
  Warnings,
} from './transceiver-unit/protocol/messages.js';
export type { Skanti, SkantiTu };

export const skanti: Plugin<Skanti> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => Skanti.open(transport, context),
  async loadSimulator() {
    const { SkantiSimulator } = await import('./simulator/index.js');
    return (context, options) => new SkantiSimulator(context, options);
  },
};

export const skantiTu: Plugin<SkantiTu> = {
  contractVersion: CONTRACT_VERSION,
  description: tuDescription,
  open: (transport, context) => SkantiTu.open(transport, context),
  async loadSimulator() {
    const { SkantiTuSimulator } = await import('./simulator/index.js');
    return (context, options) => new SkantiTuSimulator(context, options);
  },
};

import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './description/index.js';
import { HamlibRadio } from './driver.js';

export type { HamlibReadings, HamlibSettings } from './capabilities/settings.js';
export type { HamlibRadio };

export const hamlib: Plugin<HamlibRadio> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => HamlibRadio.open(transport, context),
  async loadSimulator() {
    const { RigctldSimulator } = await import('./simulator/index.js');
    return (context, options) => new RigctldSimulator(context, options);
  },
};

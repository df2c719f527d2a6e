import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './description/index.js';
import { Dspcom } from './driver.js';

export type { DspcomSettings } from './description/settings.js';
export type { Dspcom };

export const dspcom: Plugin<Dspcom> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => Dspcom.open(transport, context),
  async loadSimulator() {
    const { DspcomSimulator } = await import('./simulator/index.js');
    return (context, options) => new DspcomSimulator(context, options);
  },
};

import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './description.js';
import { Skanti } from './driver.js';

export type { Skanti };

export const skanti: Plugin<Skanti> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => Skanti.open(transport, context),
  async loadSimulator() {
    const { SkantiSimulator } = await import('./simulator/index.js');
    return (context) => new SkantiSimulator(context);
  },
};

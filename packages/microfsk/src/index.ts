import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './description/index.js';
import { MicroFsk } from './driver.js';

export type { KeyerStatus } from './protocol/codec.js';
export type { MicroFskSettings } from './description/index.js';
export type { MicroFsk };

export const microfsk: Plugin<MicroFsk> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => MicroFsk.open(transport, context),
  async loadSimulator() {
    const { MicroFskSimulator } = await import('./simulator/index.js');
    return (context, options) => new MicroFskSimulator(context, options);
  },
};

import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './description.js';
import { Hal } from './driver.js';

export type { Hal };
export type { HalReadings } from './readings.js';
export type { HalSettings } from './settings.js';

export const hal: Plugin<Hal> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => Hal.open(transport, context),
  async loadSimulator() {
    const { HalSimulator } = await import('./simulator/index.js');
    return (context) => new HalSimulator(context);
  },
  commands: {
    flash: {
      help: "replace the modem's firmware",
      options: {
        lod: { type: 'string', help: 'the LOD file, for the signal processor' },
        s28: { type: 'string', help: 'the S28 file, for the control processor' },
        'dry-run': { type: 'boolean', help: 'check the files and leave the modem alone' },
      },
      run: async (options, context) => (await import('./flash/command.js')).flash(options, context),
    },
  },
};

import { CONTRACT_VERSION, type Plugin } from '@rigport/core';
import { description } from './description/models.js';
import { Hal } from './driver.js';

export type { Hal };
export type { HalActions } from './description/actions.js';
export type { HalReadings } from './protocol/readings.js';
export type { HalSettings } from './description/settings.js';

export const hal: Plugin<Hal> = {
  contractVersion: CONTRACT_VERSION,
  description,
  open: (transport, context) => Hal.open(transport, context),
  async loadSimulator() {
    const { HalSimulator } = await import('./simulator/index.js');
    return (context, options) => new HalSimulator(context, options);
  },
  commands: {
    flash: {
      help: "Replace the modem's firmware",
      options: {
        lod: { type: 'string', help: 'The LOD file, for the signal processor' },
        s28: { type: 'string', help: 'The S28 file, for the control processor' },
        'dry-run': { type: 'boolean', help: 'Check the files and leave the modem alone' },
      },
      run: async (options, context) =>
        (await import('./capabilities/flash/command.js')).flash(options, context),
    },
  },
};

export { HalSimulator } from './modem.js';
export type { HalSimulatorOptions } from './options.js';

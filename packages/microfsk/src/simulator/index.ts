export { MicroFskSimulator, type MicroFskSimulatorOptions } from './keyer.js';
export type { KeyerParameters } from './teleprinter.js';

export { SkantiSimulator, type SkantiSimulatorOptions } from './control-unit.js';
export { SkantiTuSimulator, type SkantiTuSimulatorOptions } from './transceiver-unit.js';

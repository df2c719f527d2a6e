export { SkantiSimulator, type SkantiSimulatorOptions } from './control-unit/unit.js';
export { SkantiTuSimulator, type SkantiTuSimulatorOptions } from './transceiver-unit/unit.js';

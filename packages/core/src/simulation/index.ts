export { Air, namedAir, type AirEvents, type Signal } from './air.js';
export { ARQ_MODES, ArqStation, type ArqEvents, type ArqMode, type ArqModem } from './arq.js';
export { SimulatedLine, type Fault } from './line.js';
export { Mischief, PRANKS, type Prank } from './mischief.js';
export { simulate, Simulation, type SimulationOptions } from './simulation.js';
export type { DevicePort, Observation, Simulator, SimulatorContext, SimulatorFactory } from './simulator.js';

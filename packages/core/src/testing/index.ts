export { Air, namedAir, type AirEvents, type Signal } from './air.js';
export { ARQ_MODES, ArqStation, type ArqEvents, type ArqMode, type ArqModem } from './arq.js';
export { Bench, type BenchOptions } from './bench.js';
export { conformance, type ConformanceCheck, type ConformanceOptions } from './conformance.js';
export { SimulatedLine, type Fault } from './line.js';
export { ManualClock } from './manual-clock.js';
export { Replay } from './replay.js';
export { simulate, Simulation, type SimulationOptions } from './simulation.js';
export type { DevicePort, Observation, Simulator, SimulatorContext, SimulatorFactory } from './simulator.js';

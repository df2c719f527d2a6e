export * from '../simulation/index.js';
export { Bench, type BenchOptions } from './bench.js';
export { conformance, type ConformanceCheck, type ConformanceOptions } from './conformance.js';
export { ManualClock } from './manual-clock.js';
export { Replay } from './replay.js';

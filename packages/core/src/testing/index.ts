export * from '../simulation/index.js';
export { Bench, type BenchOptions } from './bench.js';
export { conformance, type ConformanceCheck, type ConformanceOptions } from './conformance.js';
export { ManualClock } from './manual-clock.js';
export { Replay } from './replay.js';
export { mischiefFailures } from './main-job.js';
export { questionChecks, type Owner } from './question-checks.js';

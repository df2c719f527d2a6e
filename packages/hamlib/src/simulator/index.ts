export type { RigctldOptions } from './options.js';
export { RigctldSimulator } from './rigctld.js';

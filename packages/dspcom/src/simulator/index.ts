export { DspcomSimulator } from './controller.js';
export type { DspcomVariant } from './variant.js';

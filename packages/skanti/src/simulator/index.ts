export { SkantiSimulator } from './control-unit.js';

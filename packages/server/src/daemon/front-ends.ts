import type { FrontEnd } from '../front-ends/front-end.js';

/** Each is loaded only when a station listens with it. */
export const FRONT_ENDS = {
  rigctld: { load: () => import('../front-ends/rigctld/index.js') },
} as const satisfies Record<string, { load(): Promise<{ serve: FrontEnd }> }>;

export type FrontEndName = keyof typeof FRONT_ENDS;

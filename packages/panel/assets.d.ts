/** The built page, as text, so that the daemon can serve it from inside its own bundle. */
export const script: string;
export const style: string;

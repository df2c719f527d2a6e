/** A test holds this to the packages' manifests; the bundled command has none beside it to read. */
export const VERSION = '0.1.0';

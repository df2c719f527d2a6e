/** Programs branch on these codes, so a code never changes its meaning. */
export type ErrorCode =
  /** A value is malformed or out of range. */
  | 'invalid-argument'
  /** A flag, a configuration file or a plugin is wrong. */
  | 'invalid-config'
  /** The device has no such thing. */
  | 'unsupported'
  /** The device, or the station, refuses in its present state. */
  | 'rejected'
  /** A dangerous action that `unlock` does not name. */
  | 'locked'
  /** Overtaken by an unkey, an abort or the failure of earlier work. */
  | 'cancelled'
  /** A buffer or a queue is full. */
  | 'limit'
  /** The port is open but the device does not answer. */
  | 'timeout'
  /** The port is missing, busy or closed. */
  | 'port'
  /** The device answered with something that its manual does not allow. */
  | 'protocol'
  /** A bug, in rigport or in a plugin. */
  | 'internal';

export class RigportError extends Error {
  override readonly name = 'RigportError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Goes by name, not by class: a plugin from outside may bring its own copy of this package. */
export function isRigportError(error: unknown, code?: ErrorCode): error is RigportError {
  if (!(error instanceof Error) || error.name !== 'RigportError' || !('code' in error)) return false;
  return code === undefined || error.code === code;
}

/** For `catch`: lets errors with these codes pass as `undefined`. */
export function tolerating(...codes: ErrorCode[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.some((code) => isRigportError(error, code))) throw error;
  };
}

export function toRigportError(error: unknown, code: ErrorCode = 'internal'): RigportError {
  if (isRigportError(error)) return error;
  return new RigportError(code, error instanceof Error ? error.message : String(error), { cause: error });
}

/** Calls the listener with the signal's reason when it aborts, or at once if it has. */
export function onAbort(signal: AbortSignal | undefined, listener: (reason: RigportError) => void): void {
  const aborted = () => listener(toRigportError(signal?.reason));
  if (signal?.aborted) aborted();
  else signal?.addEventListener('abort', aborted, { once: true });
}

/** The `ENOENT`-style code of an error from the operating system. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

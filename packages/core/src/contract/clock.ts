import { toRigportError } from './errors.js';

export interface Timer {
  cancel(): void;
}

/** All time comes from a clock, so that tests can run minutes of protocol in milliseconds. */
export interface Clock {
  /** Monotonic, from an arbitrary start. */
  nowMs(): number;
  after(delayMs: number, callback: () => void): Timer;
}

export const systemClock: Clock = {
  nowMs: () => performance.now(),
  after(delayMs, callback) {
    const timeout = setTimeout(callback, Math.max(0, delayMs));
    return { cancel: () => clearTimeout(timeout) };
  },
};

/** Rejects with the signal's reason as soon as it aborts. */
export function sleep(clock: Clock, delayMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = clock.after(delayMs, () => {
      signal?.removeEventListener('abort', abort);
      resolve();
    });
    function abort() {
      timer.cancel();
      reject(toRigportError(signal?.reason));
    }
    if (signal?.aborted) abort();
    else signal?.addEventListener('abort', abort, { once: true });
  });
}

/** Settles as `work` does or, after `limitMs`, as `late` does: with what it returns or throws. */
export async function within<T, Late>(
  clock: Clock,
  limitMs: number,
  work: Promise<T>,
  late: () => Late,
): Promise<T | Late> {
  let timer: Timer | undefined;
  const deadline = new Promise<void>((resolve) => (timer = clock.after(limitMs, resolve)));
  try {
    return await Promise.race([work, deadline.then(late)]);
  } finally {
    timer?.cancel();
  }
}

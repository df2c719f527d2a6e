import { toRigportError, type RigportError } from '../contract/errors.js';

/**
 * Runs a task until it succeeds, at most `attempts` times.
 * @param recover follows each failure, the last too. It throws what is not worth another attempt.
 */
export async function retrying<Result>(
  attempts: number,
  task: (attempt: number) => Promise<Result>,
  recover: (error: RigportError, isLast: boolean) => unknown,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await task(attempt);
    } catch (error) {
      await recover(toRigportError(error), attempt >= attempts);
      if (attempt >= attempts) throw error;
    }
  }
}

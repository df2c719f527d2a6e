import { RigportError } from '@rigport/core';

const FAULTS = {
  /** The radio may or may not have the character. */
  unanswered: ['timeout', 'the radio did not answer'],
  /** No verdict has come on any of its repeats either. */
  silent: ['timeout', 'the radio has fallen silent'],
  /** It keeps answering NAK, as when its buffer is full because someone is typing on the panel. */
  refused: ['rejected', 'the radio refuses input; an entry on its front panel may be unfinished'],
  resetting: ['rejected', 'the radio is resetting'],
} as const;
type Fault = keyof typeof FAULTS;

export class PortError extends RigportError {
  /** @param key is the character that it befell, if that is known */
  constructor(
    readonly fault: Fault,
    readonly key?: string,
  ) {
    super(FAULTS[fault][0], FAULTS[fault][1]);
  }
}

export const failed = (error: unknown, ...faults: Fault[]): error is PortError =>
  error instanceof PortError && faults.includes(error.fault);

/** For `catch`. */
export const tolerate = (fault: Fault) => (error: unknown) => {
  if (!failed(error, fault)) throw error;
};

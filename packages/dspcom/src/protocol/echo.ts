/** How many characters in a row the echo may lack and still be followed. */
const MAX_GAP = 3;

export interface EchoMatch {
  /** How much of the data the echo has passed. */
  readonly passedBytes: number;
  /** The end of the echo, which can't be judged before more has come, or which follows the damage. */
  readonly undecided: string;
  /** It passed a printing character without showing it. */
  readonly hasGap: boolean;
  /** It stopped at a character that the line has changed on its way to the unit. */
  readonly damaged: boolean;
}

/** One bit of noise, which a change of case, or a question mark for what has no code, is not. */
function differsByNoise(echoed: string, given: string): boolean {
  const bits = echoed.charCodeAt(0) ^ given.charCodeAt(0);
  return echoed !== '?' && bits !== 0x20 && (bits & (bits - 1)) === 0;
}

/**
 * Follows the echo through the data. The manual does not say what the echo buffer holds, so it may lack characters
 * and have others. Only a single changed bit, with all around it in place, counts as damage.
 * @param takenBytes is how much of the data has left the unit's buffer, and so can have been echoed
 * @param isAll no more of the echo will come
 */
export function matchEcho(data: string, takenBytes: number, echo: string, isAll: boolean): EchoMatch {
  let [passedBytes, hasGap, inPlace] = [0, false, true];
  for (let index = 0; index < echo.length && passedBytes < takenBytes; index++) {
    const [echoed, given] = [echo.slice(index, index + 2), data.slice(passedBytes, passedBytes + 3)];
    if (inPlace && echoed[0] !== given[0] && differsByNoise(echoed.charAt(0), given.charAt(0))) {
      if (echoed.length < 2 && !isAll) return { passedBytes, undecided: echoed, hasGap, damaged: false };
      if (echoed[1] === given[1] && echoed !== given.slice(1))
        return { passedBytes, undecided: echo.slice(index + 1), hasGap, damaged: true };
    }
    const ahead = data.slice(passedBytes, Math.min(takenBytes, passedBytes + MAX_GAP + 1));
    const gap = Array.from(ahead).findIndex((one) => one.toLowerCase() === echoed.charAt(0).toLowerCase());
    hasGap ||= gap > 0 && /[!-~]/.test(ahead.slice(0, gap));
    inPlace = gap === 0;
    passedBytes += gap + 1;
  }
  return { passedBytes, undecided: '', hasGap, damaged: false };
}

import type { FrequencySpec } from '@rigport/core';

const CONTROL_PICTURES = 0x2400;
const ADDRESS_BYTES = 7;
const UNIT_HZ: Readonly<Record<string, number>> = { m: 1e6, k: 1e3, '': 1 };
/** A bare number above this is more likely kHz, as 518 and 474.2 are, even where the radio reaches that many MHz. */
const LIKELY_MHZ = 200;

/** Shows control characters as their pictures. CR is left out, since LF alone ends a line here. */
export function visible(text: string): string {
  return text.replace(/[^\n -~\xa0-\xff]/g, (character) => {
    const code = character.charCodeAt(0);
    return character === '\r' ? '' : code < 0x20 ? String.fromCharCode(CONTROL_PICTURES + code) : '\ufffd';
  });
}

/** An AX.25 frame as monitors write it: `N0CALL>APRS,WIDE1-1*:text`. */
export function formatFrame(frame: string): string {
  const calls: string[] = [];
  let ended = false;
  while (!ended && frame.length > (calls.length + 1) * ADDRESS_BYTES) {
    const bytes = Array.from(frame.slice(calls.length * ADDRESS_BYTES).slice(0, ADDRESS_BYTES), (byte) =>
      byte.charCodeAt(0),
    );
    const flags = bytes.pop() ?? 0;
    const ssid = (flags >> 1) & 0x0f;
    const repeated = calls.length > 1 && flags & 0x80 ? '*' : '';
    calls.push(
      String.fromCharCode(...bytes.map((byte) => byte >> 1)).trim() + (ssid ? `-${ssid}` : '') + repeated,
    );
    ended = (flags & 1) === 1;
  }
  const [destination, source, ...path] = calls;
  if (!ended || !source) return frame;
  return `${source}>${[destination, ...path].join(',')}:${frame.slice(calls.length * ADDRESS_BYTES + 2)}`;
}

/** Takes kHz or MHz, with a point or a comma. Without a unit, it takes the one that the radio can tune. */
export function parseTypedFrequency(
  typed: string,
  { receiveRanges }: Pick<FrequencySpec, 'receiveRanges'>,
): number | undefined {
  const [, digits, prefix = '', hertz] =
    /^(\d+[.,]?\d*|[.,]\d+)([km])?(hz)?$/.exec(typed.toLowerCase().replace(/\s/g, '')) ?? [];
  if (digits === undefined) return undefined;
  const number = Number(digits.replace(',', '.'));
  const prefixes =
    prefix || hertz ? [prefix] : number <= LIKELY_MHZ ? ['m', 'k'] : number < 1e6 ? ['k', 'm'] : [''];
  return prefixes
    .map((unit) => Math.round(number * (UNIT_HZ[unit] ?? 1)))
    .find((frequencyHz) =>
      receiveRanges.some(([lowHz, highHz]) => frequencyHz >= lowHz && frequencyHz <= highHz),
    );
}

export function formatKilohertz(frequencyHz: number): string {
  return `${Number((frequencyHz / 1000).toFixed(3))} kHz`;
}

export function formatSeconds(seconds: number): string {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')}`;
}

import { fromLatin1, latin1 } from './memory.js';

export const CONTROL = {
  UI: 0x03,
  DM: 0x0f,
  SABM: 0x2f,
  DISC: 0x43,
  UA: 0x63,
  RR: 0x01,
  REJ: 0x09,
  poll: 0x10,
} as const;
const NAMES = new Map<number, string>(Object.entries(CONTROL).map(([name, code]) => [code, name]));

/** An AX.25 frame. `calls` are destination, source and digipeaters; `bits` has the top bit of each. */
export interface Frame {
  readonly calls: readonly string[];
  readonly bits: readonly boolean[];
  readonly control: number;
  /** PID and data. */
  readonly rest: string;
}

/** A frame as the firmware builds it, version 2. */
export function makeFrame(
  source: string,
  route: readonly string[],
  control: number,
  data?: string,
  response = false,
): Frame {
  const [destination = '', ...digipeaters] = route;
  return {
    calls: [destination, source, ...digipeaters],
    bits: [!response, response],
    control,
    rest: data === undefined ? '' : `\xf0${data}`,
  };
}

export function toAir({ calls, bits, control, rest }: Frame): Uint8Array {
  const bytes = calls.flatMap((call, index) => {
    const [letters = '', ssid = '0'] = call.split('-');
    const last = (bits[index] ? 128 : 0) + 96 + Number(ssid) * 2 + (index === calls.length - 1 ? 1 : 0);
    return [...latin1(letters.padEnd(6)).map((letter) => letter * 2), last];
  });
  return Uint8Array.from([...bytes, control, ...latin1(rest)]);
}

export function fromAir(bytes: Uint8Array): Frame | undefined {
  const [calls, bits]: [string[], boolean[]] = [[], []];
  for (let start = 0; start + 8 <= bytes.length && calls.length < 10; start += 7) {
    const [last = 0, control = 0] = bytes.subarray(start + 6);
    const letters = fromLatin1(bytes.subarray(start, start + 6).map((byte) => byte / 2)).trimEnd();
    calls.push(last & 30 ? `${letters}-${(last & 30) / 2}` : letters);
    bits.push(last > 127);
    if (last % 2 === 0) continue;
    return calls.length < 2
      ? undefined
      : { calls, bits, control, rest: fromLatin1(bytes.subarray(start + 8)) };
  }
  return undefined;
}

const hex = (byte: number) => byte.toString(16).toUpperCase().padStart(2, '0');

function controlName(control: number): string {
  if (control % 2 === 0) return `I${control >> 5}${(control >> 1) & 7}`;
  const supervisory = control % 4 === 1 ? ['RR', 'RNR', 'REJ'][(control >> 2) & 3] : undefined;
  if (supervisory) return `${supervisory}${control >> 5}`;
  if (control % 4 === 1) return `?${hex(control)}H${control >> 5}`;
  return NAMES.get(control & ~CONTROL.poll) ?? `?${hex(control & ~CONTROL.poll)}H`;
}

/** What the monitor shows. */
export function monitored({ calls, bits, control, rest }: Frame): { header: string; data: string } {
  const [destination, source, ...digipeaters] = calls;
  const lastUsed = bits.lastIndexOf(true) - 2;
  const path = digipeaters.map((call, index) => (index === lastUsed ? `${call}*` : call));
  const marks = bits[0] === bits[1] ? ['', '!'] : bits[0] ? ['^', '+'] : ['v', '-'];
  const name = controlName(control);
  const hasPid = /^(I\d|UI)/.test(name) && rest !== '';
  const words = [
    `fm ${source} to ${destination}`,
    path.length > 0 && `via ${path.join(' ')}`,
    `ctl ${name}${marks[control & CONTROL.poll ? 1 : 0]}`,
    hasPid && `pid ${hex(rest.charCodeAt(0))}`,
  ];
  const data = hasPid ? rest.slice(1) : '';
  return { header: words.filter(Boolean).join(' '), data: data.length > 256 ? '[frame too long]' : data };
}

import { MAX_DIGIPEATERS, POLL_FINAL, UI, type Ax25Frame } from './ax25.js';
import { toText } from './bytes.js';

export const DISC = 0x43;
export const UA = 0x63;
export const DM = 0x0f;
export const SABM = 0x2f;

const UNNUMBERED = new Map(Object.entries({ UI, UA, DISC, DM, SABM }));
const SUPERVISORY = ['RR', 'RNR', 'REJ', 'SREJ'];
const FRMR = 0x87;
const HEADER =
  /^ *fm +(\S+) +to +(\S+)(?: +via +(.+?))? +ctl +(\S+?)([-+^v!]?)(?: +pid +([\dA-F]{2}))?(?:\s|$)/i;
/** Not only call signs: nodes go by aliases such as `#LINK`. */
const ADDRESS = /^[!-,.-~]{1,6}(-([1-9]|1[0-5]))?$/;
/** What the firmware shows in place of data that it did not keep. */
const NOT_KEPT = '[frame too long]';

function controlField(name: string): { control: number; info?: string } | undefined {
  const [, type = '', received, sent] = /^(I|RR|RNR|S?REJ)([0-7])([0-7])?$/.exec(name) ?? [];
  if (type) {
    const low = type === 'I' ? Number(sent ?? 0) << 1 : (SUPERVISORY.indexOf(type) << 2) | 1;
    return { control: (Number(received) << 5) | low };
  }
  const rejected = /^FRMR([\dA-F]{6})$/.exec(name)?.[1];
  if (rejected) return { control: FRMR, info: toText(Buffer.from(rejected, 'hex')) };
  // The firmware shows SREJ so too, and repeats its number behind it.
  const unknown = /^\?([\dA-F]{2})H\d?$/.exec(name)?.[1];
  const control = unknown ? parseInt(unknown, 16) : UNNUMBERED.get(name);
  return control === undefined ? undefined : { control };
}

/** Rebuilds a frame from the firmware's monitor header, as in `fm N1AAA-7 to APRS via DIGI* WIDE2-1 ctl UI^ pid F0`. */
export function parseMonitored(header: string, data: string): Ax25Frame | undefined {
  const [, source = '', destination = '', via, name = '', mark = '', pid] =
    HEADER.exec(/[A-Z]/.test(header) ? header : header.toUpperCase()) ?? [];
  const field = controlField(name.toUpperCase());
  const hops = via?.split(/[ ,]+/) ?? [];
  const lastUsed = hops.findLastIndex((hop) => hop.endsWith('*'));
  const path = hops.map((hop, index) => ({ call: hop.replace(/\*$/, ''), marked: index <= lastUsed }));
  const calls = [source, destination, ...path.map(({ call }) => call)];
  if (
    !field ||
    !calls.every((call) => ADDRESS.test(call)) ||
    path.length > MAX_DIGIPEATERS ||
    data === NOT_KEPT
  )
    return undefined;
  return {
    destination: { call: destination, marked: /[+^]/.test(mark) },
    source: { call: source, marked: /[-v]/i.test(mark) },
    path,
    control: field.control | (/[-+!]/.test(mark) ? POLL_FINAL : 0),
    pid: pid === undefined ? undefined : parseInt(pid, 16),
    info: field.info ?? data,
  };
}

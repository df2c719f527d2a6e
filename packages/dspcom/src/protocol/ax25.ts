import { RigportError } from '@rigport/core';
import { toBytes, toText } from './bytes.js';
import { MAX_FRAME_BYTES } from './packet-host.js';

export const UI = 0x03;
export const POLL_FINAL = 0x10;
export const NO_LAYER_3 = 0xf0;
export const MAX_DIGIPEATERS = 8;
const ADDRESS_BYTES = 7;
const CALL = /^[A-Z0-9]{1,6}(-([1-9]|1[0-5]))?$/;

export interface Address {
  /** With its SSID, unless that is 0: `N0CALL-7`. */
  readonly call: string;
  /** The command/response bit or, on a digipeater, has-been-repeated. */
  readonly marked: boolean;
}

export interface Ax25Frame {
  readonly destination: Address;
  readonly source: Address;
  readonly path: readonly Address[];
  readonly control: number;
  readonly pid?: number;
  readonly info: string;
}

export const isPacketCall = (call: string): boolean => CALL.test(call);
export const isUi = (control: number): boolean => (control & ~POLL_FINAL) === UI;

function encodeAddress({ call, marked }: Address, isLast: boolean): number[] {
  const [base = '', ssid = 0] = call.split('-');
  const letters = Array.from(toBytes(base.padEnd(6)), (letter) => letter << 1);
  return [...letters, (marked ? 0xe0 : 0x60) | (Number(ssid) << 1) | Number(isLast)];
}

function decodeAddress(field: Uint8Array): Address {
  const last = field[6] ?? 0;
  const base = toText(field.subarray(0, 6).map((byte) => byte >> 1)).replace(/ +$/, '');
  const ssid = (last >> 1) & 0x0f;
  return { call: ssid ? `${base}-${ssid}` : base, marked: last >= 0x80 };
}

export function encodeFrame({ destination, source, path, control, pid, info }: Ax25Frame): Uint8Array {
  const addresses = [destination, source, ...path];
  const header = addresses.flatMap((address, index) =>
    encodeAddress(address, index === addresses.length - 1),
  );
  return Uint8Array.from([...header, control, ...(pid === undefined ? [] : [pid]), ...toBytes(info)]);
}

/** `undefined` for what has no AX.25 address field. */
export function decodeFrame(bytes: Uint8Array): Ax25Frame | undefined {
  const headerBytes = bytes.findIndex((byte) => (byte & 1) === 1) + 1;
  const [destination, source, ...path] = Array.from({ length: headerBytes / ADDRESS_BYTES }, (_, index) =>
    decodeAddress(bytes.subarray(index * ADDRESS_BYTES)),
  );
  const control = bytes[headerBytes];
  if (!destination || !source || control === undefined) return undefined;
  if (headerBytes % ADDRESS_BYTES !== 0 || path.length > MAX_DIGIPEATERS) return undefined;
  const pid = (control & 1) === 0 || isUi(control) ? bytes[headerBytes + 1] : undefined;
  const info = toText(bytes.subarray(headerBytes + (pid === undefined ? 1 : 2)));
  return { destination, source, path, control, pid, info };
}

function obstacle({ destination, source, path, control, pid, info }: Ax25Frame): string | undefined {
  const odd = [destination, source, ...path].find(({ call }) => !isPacketCall(call));
  if (odd) return `whose address ${JSON.stringify(odd.call)} is no call sign`;
  if (control !== UI) return isUi(control) ? 'with the poll bit' : 'that is not UI';
  if (pid !== NO_LAYER_3) return 'whose PID is not F0';
  if (path.some(({ marked }) => marked)) return 'that a digipeater has repeated';
  if (info === '') return 'without data';
  return info.length > MAX_FRAME_BYTES ? `with more than ${MAX_FRAME_BYTES} bytes of data` : undefined;
}

/** Throws, with the reason, unless the firmware can build this very frame from calls and data. */
export function requireSendable(bytes: Uint8Array): Ax25Frame {
  const frame = decodeFrame(bytes);
  if (!frame) throw new RigportError('invalid-argument', 'the frame has no AX.25 address and control field');
  const reason = obstacle(frame);
  if (reason === undefined) return frame;
  throw new RigportError('unsupported', `host mode cannot send a frame ${reason}; that needs nativeKiss`);
}

import { RigportError } from '@rigport/core';

export type FirmwareKind = 'LOD' | 'S28';

export interface Firmware {
  readonly kind: FirmwareKind;
  /** Only a LOD file's format tells which model it is for. */
  readonly model?: 'DSP4100' | 'DXP38';
  readonly version: string;
  /** As the loader wants it: ASCII in upper case, with CR LF, and nothing after the end record. */
  readonly bytes: Uint8Array;
}

interface Line {
  readonly text: string;
  /** Throws an error that names the file and this line. */
  readonly fail: (problem: string) => never;
}

const MAX_QUOTED_LENGTH = 24;
const sum = (bytes: Iterable<number>) => [...bytes].reduce((total, byte) => total + byte, 0);
const hexSum = (digits: string) => sum(Buffer.from(digits, 'hex'));
const quote = (text: string) =>
  JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text);

/** The formats are pure ASCII, so a null in the first character's other half shows UTF-16 even without its mark. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || (first !== 0 && second === 0)) return new TextDecoder('utf-16le').decode(bytes);
  return new TextDecoder(first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8').decode(bytes);
}

function readLines(fileName: string, bytes: Uint8Array): [Line, ...Line[]] {
  const [text = ''] = decodeText(bytes).split('\x1a', 1);
  const [first, ...rest] = text
    .split(/\r*\n|\r/)
    .map((line, index) => ({
      text: line.trim().replace(/\s+/g, ' ').toUpperCase(),
      fail(problem: string): never {
        throw new RigportError('invalid-argument', `${fileName}, line ${index + 1}: ${problem}`);
      },
    }))
    .filter((line) => line.text !== '');
  if (!first) throw new RigportError('invalid-argument', `${fileName} is empty`);
  return [first, ...rest];
}

/** The bytes of a record whose first one counts all but `uncounted` of them, and which add up to `total`. */
function recordBytes(line: Line, digits: string, uncounted: number, total: number): Buffer {
  if (!/^([0-9A-F]{2})+$/.test(digits)) line.fail(`${quote(line.text)} is not made of pairs of hex digits`);
  const bytes = Buffer.from(digits, 'hex');
  if (bytes[0] !== bytes.length - uncounted) line.fail('the record is not as long as it says');
  if ((sum(bytes) & 0xff) !== total) line.fail("the record's checksum is wrong");
  return bytes;
}

function cutShort(lines: readonly [Line, ...Line[]], endRecord: string): never {
  return (lines.at(-1) ?? lines[0]).fail(`the file ends without ${endRecord}; it may have been cut short`);
}

function checkS28(lines: [Line, ...Line[]]): Line[] {
  const [, ...records] = lines;
  for (const [index, line] of records.entries()) {
    if (!/^S[028]/.test(line.text)) line.fail(`expected an S0, S2 or S8 record, not ${quote(line.text)}`);
    if (recordBytes(line, line.text.slice(2), 1, 0xff).length < 4) line.fail('the record has no address');
    if (!line.text.startsWith('S8')) continue;
    records[index + 1]?.fail('this comes after the S8 end record');
    if (!records.some(({ text }) => text.startsWith('S2'))) line.fail('the file has no S2 record to load');
    return lines;
  }
  return cutShort(lines, 'an S8 record');
}

/** Each of its two sections may have an end record of its own. */
function checkIntelHex(lines: [Line, ...Line[]]): Line[] {
  const types = lines.slice(1).map((line) => {
    if (!line.text.startsWith(':')) line.fail(`expected an Intel HEX record, not ${quote(line.text)}`);
    return recordBytes(line, line.text.slice(1), 5, 0)[3];
  });
  if (types.at(-1) !== 1) cutShort(lines, 'an end record');
  if (!types.includes(0)) lines[0].fail('the file has no data record to load');
  return lines;
}

function checkDsp4100Lod(lines: [Line, ...Line[]]): Line[] {
  const [header, ...body] = lines;
  let dataSum: number | undefined;
  let addressSum: number | undefined;
  for (const [index, line] of body.entries()) {
    const section = /^_DATA [XYP] ([0-9A-F]{6})$/.exec(line.text)?.[1];
    const start = /^_END ([0-9A-F]{6})$/.exec(line.text)?.[1];
    if (section) {
      addressSum = (addressSum ?? 0) + hexSum(section);
    } else if (start) {
      if (dataSum === undefined) line.fail('the file has no data to load');
      checkLodSum(header, dataSum ?? 0, addressSum ?? 0, hexSum(start));
      return lines.slice(0, index + 2);
    } else if (addressSum !== undefined && /^[0-9A-F]{6}( [0-9A-F]{6})*$/.test(line.text)) {
      dataSum = (dataSum ?? 0) + hexSum(line.text.replaceAll(' ', ''));
    } else {
      line.fail(`expected _DATA X, Y or P, its words of six hex digits, or _END, not ${quote(line.text)}`);
    }
  }
  return cutShort(lines, '_END');
}

/** Appendix E.1 sums "all the bytes", which may or may not take in the addresses and the version. */
function checkLodSum(header: Line, data: number, addresses: number, start: number): void {
  const stated = header.text.slice(9);
  const version = hexSum(header.text.slice(1, 9));
  const sums = [data, data + addresses, data + addresses + start].flatMap((part) => [part, part + version]);
  if (sums.some((total) => (total & 0xffff) === parseInt(stated, 16))) return;
  header.fail(`the checksum ${stated} does not match the data; the file is damaged`);
}

/** Checks a whole file, as people have it on disk. */
export function parseFirmware(kind: FirmwareKind, fileName: string, content: Uint8Array): Firmware {
  const lines = readLines(fileName, content);
  const [header, second] = lines;
  const version = /^_?([0-9A-F]{4})$|^_([0-9A-F]{4})[0-9A-F]{8}$/.exec(header.text);
  if (!version) return header.fail(`expected a version line such as _0501, not ${quote(header.text)}`);
  const [, short, long] = version;
  const looksLike =
    long || second?.text.startsWith(':') ? 'LOD' : second?.text.startsWith('S') ? 'S28' : kind;
  if (looksLike !== kind) header.fail(`this is a file for --${looksLike.toLowerCase()}`);

  const check = kind === 'S28' ? checkS28 : long ? checkDsp4100Lod : checkIntelHex;
  return {
    kind,
    model: kind === 'S28' ? undefined : long ? 'DSP4100' : 'DXP38',
    version: short ?? long ?? '',
    bytes: Buffer.from(check(lines).reduce((text, line) => `${text}${line.text}\r\n`, '')),
  };
}

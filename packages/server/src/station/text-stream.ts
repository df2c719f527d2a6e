import { isUtf8 } from 'node:buffer';
import { cannotCarry, TextFolder, type Alphabet } from '@rigport/core';

const MAX_REPORTS = 32;
/** The start of a UTF-8 sequence whose end has not come yet. */
const UNFINISHED = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** @param bytes one character for each byte: UTF-8 where that is valid, and otherwise Latin-1, as old programs send */
export function decodeText(bytes: string): string {
  return bytes.replace(SEQUENCE, (sequence) => {
    const buffer = Buffer.from(sequence, 'latin1');
    return isUtf8(buffer) ? buffer.toString() : sequence;
  });
}

/** Text from a source that can't be told of a problem: what can't be sent is dropped, and logged once. */
export class TextStream {
  private readonly folder = new TextFolder();
  private readonly reported = new Set<string>();
  private unfinished = '';

  constructor(private readonly warn: (message: string) => void) {}

  /** The pieces may be cut anywhere. Without an alphabet they pass unchanged. */
  encode(bytes: Uint8Array, alphabet: Alphabet | undefined): Uint8Array {
    if (!alphabet) return bytes;
    const all = this.unfinished + Buffer.from(bytes).toString('latin1');
    this.unfinished = UNFINISHED.exec(all)?.[0] ?? '';
    const folded = this.folder.fold(decodeText(all.slice(0, all.length - this.unfinished.length)), alphabet);
    for (const character of folded.refused) this.report(cannotCarry(alphabet, character).message);
    return folded.bytes;
  }

  private report(problem: string): void {
    if (this.reported.has(problem) || this.reported.size >= MAX_REPORTS) return;
    this.reported.add(problem);
    this.warn(`dropped: ${problem}`);
  }
}

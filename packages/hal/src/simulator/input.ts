import type { Timer } from '@rigport/core';
import { isComplete, MAX_STRING_WORDS } from './grammar.js';
import type { Code, Unit } from './unit.js';

const BUFFER_LENGTH = 1024;
const DTR_CLEAR_MS = 250;
const CTS_LEVELS = { fsk: { offFrom: 3, onBelow: 2 }, clover: { offFrom: 1000, onBelow: 200 } };
/** How much is put together for the next transmission: nothing in RTTY, else a block. */
const ASSEMBLY_BYTES: Record<Code, number> = { baudot: 0, ascii: 0, amtor: 3, pactor: 20, clover: 96 };

interface Consumer {
  /** Returns whether it has refused the command, whose arguments are then commands to it. */
  refusesUnread(code: number): boolean;
  execute(code: number, words: number[]): void;
  textArrived(): void;
  toSecondary(byte: number): void;
}

/** The input buffer of §2.4, in which commands and text wait in one line. */
export class Input {
  secondarySelected = false;

  private readonly buffer: { readonly isWord: boolean; readonly value: number }[] = [];
  private readonly assembled: number[] = [];
  private escape?: number;
  private command?: { code: number; words: number[] };
  private dtrTimer?: Timer;
  private workTimer?: Timer;

  constructor(
    private readonly unit: Unit,
    private readonly consumer: Consumer,
  ) {}

  get fillLevel(): number {
    return this.buffer.length;
  }

  get hasText(): boolean {
    return this.assembled.length > 0 || this.textIsNext;
  }

  private get textIsNext(): boolean {
    return this.buffer[0]?.isWord === false && !this.secondarySelected;
  }

  receive(value: number): void {
    const { escape } = this;
    this.escape = escape === undefined && (value === 0x80 || value === 0x81) ? value : undefined;
    if (this.escape !== undefined) return;
    if (this.buffer.length >= BUFFER_LENGTH)
      return this.unit.context.violation('the input buffer overflowed');
    this.buffer.push({ isWord: escape === 0x80, value });
    this.work();
  }

  takeText(maxBytes: number): Uint8Array {
    const text = this.assembled.splice(0, maxBytes);
    while (text.length < maxBytes && this.textIsNext) text.push(this.buffer.shift()?.value ?? 0);
    // Not at once, since a command that waited might end the very transmission that is taking this text.
    this.workTimer?.cancel();
    if (this.buffer.length > 0) this.workTimer = this.unit.context.clock.after(0, () => this.work());
    else this.driveCts();
    return Uint8Array.from(text);
  }

  /** An abort reaches only what was sent before it, and that has all been assembled. */
  dropAssembled(): void {
    this.assembled.length = 0;
  }

  dropText(): void {
    this.takeText(Infinity);
  }

  dtrChanged(high: boolean): void {
    this.dtrTimer?.cancel();
    if (!high && !this.unit.options.ignoresDtr)
      this.dtrTimer = this.unit.context.clock.after(DTR_CLEAR_MS, () => this.clear());
  }

  restart(): void {
    this.clear();
    this.dropAssembled();
    this.secondarySelected = false;
    this.command = this.escape = undefined;
  }

  private clear(): void {
    this.buffer.length = 0;
    this.driveCts();
  }

  private work(): void {
    const { unit, consumer } = this;
    for (let next = this.buffer[0]; next; next = this.buffer[0]) {
      const room = unit.options.assemblesAhead ? ASSEMBLY_BYTES[unit.code] : 0;
      if (this.textIsNext && this.assembled.length >= room) break;
      this.buffer.shift();
      if (next.isWord) this.takeWord(next.value);
      else if (this.secondarySelected) consumer.toSecondary(next.value);
      else this.assembled.push(next.value);
    }
    this.driveCts();
    if (this.hasText) consumer.textArrived();
  }

  private takeWord(word: number): void {
    if (!this.command && this.consumer.refusesUnread(word)) return;
    this.command?.words.splice(MAX_STRING_WORDS, 1, word);
    const { code, words } = (this.command ??= { code: word, words: [] });
    if (!isComplete(code, words, this.unit.options.endsStringsEarly)) return;
    this.command = undefined;
    this.consumer.execute(code, words);
  }

  private driveCts(): void {
    const { offFrom, onBelow } = CTS_LEVELS[this.unit.code === 'clover' ? 'clover' : 'fsk'];
    if (this.buffer.length >= offFrom) this.unit.context.port.setCts(false);
    else if (this.buffer.length < onBelow) this.unit.context.port.setCts(true);
  }
}

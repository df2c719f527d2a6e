import { hex, type Value } from '@rigport/core';
import { Broadcaster } from './broadcaster.js';
import {
  CLOVER_ONLY,
  FSK_ONLY,
  INDISPENSABLE,
  isValid,
  NOT_ON_DXP38,
  OPTIONS,
  stringOf,
  SWITCHES,
  WITHDRAWN,
} from './grammar.js';
import { Input } from './input.js';
import { Links } from './links.js';
import { Receiver } from './receiver.js';
import { RATES, Secondary } from './secondary.js';
import type { Code, Unit } from './unit.js';

const [UNKNOWN, BAD_VALUE, WHILE_LINKED, WHILE_UNLINKED, WRONG_MODE, WRONG_CODE] = [
  0x30, 0x31, 0x32, 0x33, 0x34, 0x35,
];
const STORED_STRINGS = [0x13, 0x1e, 0x90, 0x91, 0x92, 0x93, 0x94, 0xec, 0xfe, 0xff];
const CODES: Readonly<Record<number, Code>> = {
  0x80: 'clover',
  0x81: 'amtor',
  0x83: 'pactor',
  0x84: 'amtor',
  0x85: 'baudot',
  0x86: 'ascii',
};
const FACTORY_TONES = [0x08, 0x4d, 0x08, 0xf7];
const TESTS = [0x04, 0x0b, 0x8b, 0x8c, 0x8d, 0x8f];
const CALLS_AND_FEC = [0x10, 0x11, 0x12, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19, 0x1a, 0x1c, 0x1d, 0x1f, 0x82];

/** The board that the program runs on. */
export interface Board {
  readonly eeprom: Uint8Array;
  readonly versions: Readonly<Record<'lod' | 's28', readonly number[]>>;
  isRunning(): boolean;
  reset(): void;
  startLoader(): void;
  enterAtMode(): void;
}

/** The firmware, in the $8000 command set. */
export class Program {
  readonly input: Input;
  readonly links: Links;
  readonly receiver: Receiver;
  readonly broadcaster: Broadcaster;
  private readonly secondary: Secondary;

  constructor(
    private readonly unit: Unit,
    private readonly board: Board,
  ) {
    this.input = new Input(unit, {
      refusesUnread: (code) => this.refusesUnread(code),
      execute: (code, words) => this.execute(code, words),
      textArrived: () => this.broadcaster.textArrived(),
      toSecondary: (byte) => this.secondary.send(byte),
    });
    this.broadcaster = new Broadcaster(unit, this.input);
    this.links = new Links(unit, this.input, () => board.isRunning() && !this.broadcaster.keyedBy);
    this.receiver = new Receiver(unit, this.links);
    this.secondary = new Secondary(unit);
  }

  get transmitting(): boolean {
    return this.broadcaster.keyedBy !== undefined || this.links.phase !== 'idle';
  }

  /** Under the names of the driver's settings. */
  get settings(): Record<string, Value> {
    const { unit, links, broadcaster } = this;
    const [markHigh = 0, markLow = 0, spaceHigh = 0, spaceLow = 0] =
      unit.parameters.get(0xec) ?? FACTORY_TONES;
    const fsk = { markHz: markHigh * 256 + markLow, spaceHz: spaceHigh * 256 + spaceLow };
    return {
      reverse: !unit.isOn(0x4b),
      ...(unit.code === 'clover' ? { subChannel: unit.option(0x63) } : fsk),
      ...(unit.isRtty && { dataMode: unit.code, baud: unit.rttyBaud }),
      ...(broadcaster.keyedBy === 'fec' && { dataMode: `${unit.code}-fec` }),
      ...(links.phase !== 'idle' && { dataMode: links.mode }),
    };
  }

  halt(): void {
    this.broadcaster.fallSilent();
    this.links.fallSilent();
    this.secondary.setRate(0);
    this.input.restart();
    this.unit.restart();
  }

  /** Firmware can't know how many arguments a command has that it lacks. */
  private refusesUnread(code: number): boolean {
    const fate = INDISPENSABLE.includes(code) ? 'obeyed' : this.unit.mischief.fateOf(hex([code]));
    if (fate === 'unanswered') return true;
    const early = this.unit.options.readsRefusedArguments ? undefined : this.objection(code);
    const error = fate === 'refused' || this.lacks(code) ? UNKNOWN : early;
    if (error) this.refuse(code, [], error);
    return error !== undefined;
  }

  private lacks(code: number): boolean {
    const { model, keepsWithdrawnSwitches, commercial, lacks } = this.unit.options;
    if (lacks?.includes(code) || (code === 0xff && !commercial)) return true;
    return model === 'DXP38'
      ? NOT_ON_DXP38.includes(code)
      : !keepsWithdrawnSwitches && WITHDRAWN.includes(code);
  }

  private refuse(code: number, words: number[], error: number): void {
    if (error === BAD_VALUE || error === WRONG_MODE) {
      this.unit.context.violation(`command ${hex([code, ...words])} was refused with ${hex([error])}`);
    }
    this.unit.say(0x7f, code, error);
  }

  private execute(code: number, words: number[]): void {
    const { unit } = this;
    const reply = this.replyTo(code, words);
    const effect = this.effectOf(code, words);
    if (!reply && !effect) return this.refuse(code, words, UNKNOWN);
    const error = isValid(code, words) ? this.objection(code) : BAD_VALUE;
    if (error) return this.refuse(code, words, error);
    const { announcesResetOnce, echoesStreamSwitches, echoesCqLate } = unit.options;
    const unechoed = [
      0x6f,
      ...(echoesCqLate ? [0x14] : []),
      ...(announcesResetOnce ? [0x09] : []),
      ...(echoesStreamSwitches ? [] : [0x33, 0x34]),
    ];
    unit.volunteer(!this.transmitting);
    if (!unechoed.includes(code)) unit.reply(code, ...(reply ?? []));
    effect?.();
  }

  private objection(code: number): number | undefined {
    const { unit, links } = this;
    if ((unit.code === 'clover' ? FSK_ONLY : CLOVER_ONLY).includes(code)) return WRONG_MODE;
    if (links.phase !== 'idle' && (code in CODES || TESTS.includes(code) || CALLS_AND_FEC.includes(code)))
      return WHILE_LINKED;
    if ([0x0d, 0x0e, 0x8e].includes(code) && !unit.isRtty) return WRONG_CODE;
    return code === 0x15 && !this.receiver.lastCq ? WHILE_UNLINKED : undefined;
  }

  /** What follows the echo of a request. */
  private replyTo(code: number, [high = 0, low = 0, count = 0]: number[]): readonly number[] | undefined {
    const { unit, receiver, links, board } = this;
    const { model, productId = model === 'DXP38' ? 0x0038 : 0x4100, shortReports } = unit.options;
    const address = high * 256 + low;
    const replies: Partial<Record<number, () => readonly number[]>> = {
      0x02: () => [0x0a],
      0x70: () => receiver.spectrum(),
      0x71: () => [Number(this.transmitting)],
      0x72: () => receiver.statistics(),
      0x73: () => [{ idle: receiver.hearsSignal ? 0x42 : 0x00, calling: 0x64, linked: 0x7d }[links.phase]],
      0x74: () => [unit.option(0x63)],
      0x75: () => [unit.option(0x64), 100, unit.option(0x64), links.phase === 'linked' ? 100 : 0],
      0x76: () => board.versions.lod,
      0x77: () => board.versions.s28,
      0x78: () => [2, 1],
      0x79: () => [0, 0],
      0x7b: () => [productId >> 8, productId & 0xff],
      0x7c: () => [this.input.fillLevel >> 8, this.input.fillLevel & 0xff],
      0x7d: () => [this.lights() & (unit.options.hidesTxLight ? ~0x02 : 0xff)],
      0x7e: () => [receiver.offset()],
      0x97: () => [count, ...board.eeprom.subarray(address, address + count)],
      0xa0: () => [0x00, 0x02],
      0xa1: () => [0x20, 0x00],
      0xa2: () => (shortReports ? [0x20, 0x00] : [0x20, 0x00, 0x00]),
      0xa3: () => [0],
      0xa4: () => [...Buffer.from(unit.mischief.spell('SIMULATED')), 0],
    };
    return replies[code]?.();
  }

  private lights(): number {
    const { phase, station } = this.links;
    if (phase === 'calling') return 0x12;
    if (phase === 'linked') return station.sending ? 0x0a : 0x09;
    return this.broadcaster.keyedBy ? 0x02 : 0x20 | Number(this.receiver.hearsSignal);
  }

  private effectOf(code: number, words: number[]): (() => unknown) | undefined {
    const { unit, links, broadcaster, board, input } = this;
    const [high = 0, low = 0, value = 0] = words;
    const selected = CODES[code];
    if (selected) return () => this.select(selected);
    if (TESTS.includes(code)) return () => broadcaster.keyTest();
    if (CALLS_AND_FEC.includes(code))
      return () => this.startTransmission(code, stringOf(words).toUpperCase());
    if (SWITCHES.includes(code)) return () => unit.switchesOn.delete(code);
    if (SWITCHES.includes(code - 0x10)) return () => unit.switchesOn.add(code - 0x10);
    if (code in OPTIONS || STORED_STRINGS.includes(code)) return () => this.store(code, words);
    // The air carries text, not shifts, and the clock never stops.
    if ([0x03, 0x89, 0x8a].includes(code)) return () => undefined;
    const effects: Partial<Record<number, () => unknown>> = {
      0x05: () => broadcaster.keyedBy === 'test' && broadcaster.unkey(),
      0x06: () => this.abort(),
      0x07: () => (links.phase === 'idle' ? broadcaster.endFec() : links.disconnect()),
      0x08: () => unit.restoreDefaults(),
      0x09: () => board.reset(),
      0x0a: () => this.transmitting || broadcaster.sendCwId(),
      0x0c: () => links.station.changeOver(),
      0x0d: () => broadcaster.keyRtty('command'),
      0x0e: () => broadcaster.endRtty(),
      0x0f: () => board.startLoader(),
      0x33: () => (input.secondarySelected = false),
      0x34: () => (input.secondarySelected = true),
      0x87: () => links.station.breakIn(),
      0x88: () => links.station.sending || links.station.disconnect(),
      0x8e: () => broadcaster.keyRtty('command'),
      0x96: () => (board.eeprom[high * 256 + low] = value),
    };
    return effects[code];
  }

  private select(code: Code): void {
    const { unit } = this;
    const switchesEngine = (code === 'clover') !== (unit.code === 'clover');
    if (switchesEngine && !unit.options.keepsParameters) unit.restoreDefaults();
    if (code !== unit.code) this.broadcaster.fallSilent();
    if (code === unit.code ? unit.options.reselectingResetsTones : !unit.options.keepsTones)
      for (const set of [0xeb, 0xec]) unit.parameters.delete(set);
    unit.code = code;
    if (!this.transmitting) unit.sayStandby();
  }

  private store(code: number, words: number[]): void {
    const { unit } = this;
    if (code === 0x65 && this.links.phase === 'linked')
      unit.context.violation('the bias changed during a link');
    unit.parameters.set(code, words);
    if (code === 0x6b) unit.parameters.set(0x69, [RATES.indexOf(9600)]).delete(0x6d);
    if (code === 0x69 || code === 0x6b) this.secondary.setRate(unit.option(0x69));
    if (code === 0x6a) unit.context.port.setBaudRate(RATES[unit.option(code)] ?? 0);
    if (code === 0x6f) this.board.enterAtMode();
  }

  private startTransmission(code: number, call: string): void {
    const { unit, links, broadcaster } = this;
    const mycall = unit.call(0x13);
    if (unit.code !== 'clover') unit.code = [0x19, 0x1a, 0x1c].includes(code) ? 'pactor' : 'amtor';
    broadcaster.fallSilent();
    switch (code) {
      case 0x10:
      case 0x1f:
        return links.call('clover', call, code === 0x10 ? mycall : unit.call(0x1e), unit.option(0x60), true);
      case 0x11:
      case 0x15:
        return links.call('clover', call || (this.receiver.lastCq ?? ''), mycall, unit.option(0x61) & 0x7f);
      case 0x14:
        return links.callCq();
      case 0x16:
      case 0x17:
        return links.call('amtor', call, unit.call(code === 0x16 ? 0x90 : 0x91), unit.option(0xe9));
      case 0x19:
      case 0x1a:
        return links.call('pactor', call, mycall, unit.option(0xf5));
      default:
        return broadcaster.keyFec(call || undefined);
    }
  }

  private abort(): void {
    const { unit, broadcaster } = this;
    const spared = !unit.options.abortEndsRtty && broadcaster.keyedBy !== 'fec';
    if (!spared) broadcaster.fallSilent();
    this.links.fallSilent();
    if (unit.isOn(0x47)) this.input.dropAssembled();
    unit.say(0x24, 0);
    if (!this.transmitting) unit.sayStandby();
  }
}

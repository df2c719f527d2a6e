import type { Timer } from '@rigport/core';
import { Mischief, type SimulatorContext } from '@rigport/core/simulation';
import { OPTIONS, stringOf, SWITCHES_ON } from './grammar.js';
import type { Options } from './options.js';

export type Code = 'baudot' | 'ascii' | 'amtor' | 'pactor' | 'clover';
export const [RECEIVED, ECHOED, SECONDARY] = [0x30, 0x31, 0x32];
const [ENQ, BELL] = [0x05, 0x07];
const AMTOR_CHARACTERS = /[\0\n\r !#$&-)+-:<-?A-Za-z]/;
const RTTY_BAUDS = [45, 50, 57, 75, 100, 110];

/** What all parts of the simulated modem share: its parameters, and the way to the host. */
export class Unit {
  code: Code = 'clover';
  /** By the code that switches them off. */
  switchesOn = new Set<number>();
  readonly parameters = new Map<number, readonly number[]>();

  private stream = RECEIVED;
  private fskState?: number;

  constructor(
    readonly context: SimulatorContext,
    readonly options: Options,
  ) {
    this.restoreDefaults();
  }

  get mischief(): Mischief {
    return this.context.mischief ?? Mischief.NONE;
  }

  get isRtty(): boolean {
    return this.code === 'baudot' || this.code === 'ascii';
  }

  get rttyBaud(): number {
    return RTTY_BAUDS[this.option(this.code === 'ascii' ? 0xe5 : 0xe4)] ?? 0;
  }

  isOn(code: number): boolean {
    return this.switchesOn.has(code);
  }

  option(code: number): number {
    return this.parameters.get(code)?.[0] ?? OPTIONS[code]?.[2] ?? 0;
  }

  call(code: number): string {
    return stringOf(this.parameters.get(code) ?? []).toUpperCase();
  }

  restoreDefaults(): void {
    this.switchesOn = new Set([
      ...SWITCHES_ON,
      ...(this.options.withdrawnSwitchesOn ? [0x43, 0x45, 0x48] : []),
    ]);
    // The receive gain is kept in the EEPROM.
    for (const code of this.parameters.keys()) if (code !== 0x6c) this.parameters.delete(code);
  }

  restart(): void {
    this.restoreDefaults();
    this.code = 'clover';
    this.stream = RECEIVED;
    this.fskState = undefined;
  }

  say(...words: number[]): void {
    this.context.port.send(words.flatMap((word) => [0x80, word]));
  }

  /** A reply, which a mischievous unit may pad with a null. */
  reply(...words: number[]): void {
    this.say(...words, ...(this.mischief.has('padding') ? [0] : []));
  }

  /** What a unit might say unasked, and truthfully: its stream and state again, or something that the manual lacks. */
  volunteer(isIdle: boolean): void {
    const { mischief, stream, fskState } = this;
    const reports = [
      [stream, 0x71, Number(!isIdle)],
      [0x2f],
      ...(fskState === undefined ? [] : [[0x7a, fskState]]),
      ...(isIdle ? [[0x23, 0, 0x24, 0, 0x25, 0]] : []),
    ];
    for (const words of reports) if (mischief.volunteers()) this.say(...words);
  }

  linkBegan(): void {
    if (this.options.linksSelectReceived ?? this.mischief.has('echo')) this.stream = RECEIVED;
  }

  /** Whether AMTOR has the character, with the present settings. */
  amtorHas(byte: number): boolean {
    const extended = this.isOn(0xc4) && !this.options.plainAmtorPunctuation;
    return (
      (extended ? /[\0\n\r -~]/ : AMTOR_CHARACTERS).test(String.fromCharCode(byte)) ||
      [ENQ, BELL].includes(byte)
    );
  }

  sayString(code: number, text: string): void {
    this.say(code, ...Buffer.from(text), 0);
  }

  /** Only a change is reported. */
  sayFskState(state: number): void {
    if (state !== this.fskState) this.say(0x7a, state);
    this.fskState = state;
  }

  sayStandby(): void {
    if (this.code === 'clover') return;
    const notListening = this.isOn(0x48) ? 0 : 1;
    this.sayFskState(this.isRtty ? 0x07 : (this.code === 'pactor' ? 0x0c : 0x10) + notListening);
  }

  sayCloverState(state: number): void {
    if (this.isOn(0x46)) this.say(0x73, state);
  }

  pass(stream: number, bytes: Uint8Array): void {
    if (bytes.length === 0 || (stream === ECHOED && !this.isOn(0x49))) return;
    if (stream !== this.stream) this.say(stream);
    this.stream = stream;
    const echo = (byte: number) => (this.options.neverEchoes?.includes(byte) ? [] : this.mischief.echo(byte));
    const passed = stream === ECHOED ? [...bytes].flatMap(echo) : [...bytes];
    this.context.port.send(
      passed.flatMap((byte) => (byte === 0x80 || byte === 0x81 ? [0x81, byte] : [byte])),
    );
  }

  /** A time on the air, which the speed factor shortens. */
  afterAir(delayMs: number, callback: () => void): Timer {
    return this.context.clock.after(delayMs / this.context.air.speedFactor, callback);
  }
}

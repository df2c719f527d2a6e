import type { Timer } from '@rigport/core';
import { Mischief, type Observation, type Simulator, type SimulatorContext } from '@rigport/core/simulation';
import { Radio, TUNING_MS, type HardwareOptions } from '../radio.js';
import { TuCommands, type CommandOptions } from './commands.js';

const [XON, XOFF] = ['\x11', '\x13'];
const MAX_LINE_LENGTH = 512;
/** What may still arrive after XOFF: the characters that were on their way. */
const XOFF_SLACK = 4;
const CHECK_MS = 2000;
/** The frequencies, the modes and the transmitter's switch, in the short forms. */
const MAIN_JOB = /^([ZT]\d+|[JRHFL]|A[12]|X[NF]|)$/;
const UNASKED = ['SWR?', 'SWR!', 'PWR?', 'PWR!', '*VERSION 831209-2.0', 'TU 8250 READY'];

export interface SkantiTuSimulatorOptions extends HardwareOptions, CommandOptions {
  /** The manual settles none of these. */
  readonly echo?: boolean;
  readonly lineEnd?: '\r\n' | '\r';
  readonly promptsAfterError?: boolean;
  /** Illegible in the manual. */
  readonly illegalSign?: string;
  /** What it says to a line that is no command. */
  readonly syntaxErrorSign?: string;
  readonly promptsAfterAnswer?: boolean;
  /** How long a command that prints nothing takes. */
  readonly commandMs?: number;
  /** The characters that it takes before it says XOFF, while it is busy. */
  readonly bufferLength?: number;
  /** What outlasts a power cycle. By §5 it is the control unit that remembers, so the default is nothing. */
  readonly remembers?: 'nothing' | 'frequencies' | 'everything';
  readonly promptsAtPowerUp?: boolean;
  readonly promptsAfterWarning?: boolean;
  /** Its prompt comes as a tuning begins, and not when it has ended. */
  readonly promptsWhileTuning?: boolean;
  /** It takes `XF` in the middle of a tuning, where other input waits. */
  readonly offBreaksTuning?: boolean;
}

/** The TU8000's own line protocol, from the manual's last pages. */
export class SkantiTuSimulator implements Simulator {
  readonly radio: Radio;
  readonly commands: TuCommands;
  /** The error code for each test of the self-check that is to fail. */
  readonly faults = new Map<number, number>();

  private readonly mischief: Mischief;
  private volunteered = 0;
  private line = '';
  private lineIsDamaged = false;
  /** While a job runs, input waits. `undefined` stands for a parity error. */
  private job?: Timer;
  private readonly waiting: (string | undefined)[] = [];

  constructor(
    private readonly context: SimulatorContext,
    private readonly options: SkantiTuSimulatorOptions = {},
  ) {
    this.radio = new Radio({ labelStyle: 'two-x', ...options });
    this.commands = new TuCommands(this.radio, options);
    this.mischief = context.mischief ?? Mischief.NONE;
  }

  private get bufferLength(): number {
    return this.options.bufferLength ?? 16;
  }

  observe(): Observation {
    const seen = this.radio.observe();
    const { transmitMode, dummyLoad, powerLimit, ctPower, telexShiftHz, telexAssigned } = this.commands;
    const mode = transmitMode === 'TELEX' ? 'RTTY' : (transmitMode ?? seen.mode);
    const settings = {
      ...seen.settings,
      dummyLoad,
      powerLimit,
      ctPower,
      ...(mode === 'RTTY' && { telexShiftHz, telexFrequency: telexAssigned ? 'assigned' : 'carrier' }),
    };
    return { ...seen, mode, settings };
  }

  /** Changes a condition, and says so unasked. */
  warn(condition: 'swrHigh' | 'powerReduced', present: boolean): void {
    if (this.radio[condition] === present) return;
    this.radio[condition] = present;
    this.print([`${condition === 'swrHigh' ? 'SWR' : 'PWR'}${present ? '?' : '!'}`]);
    if (this.options.promptsAfterWarning) this.prompt();
  }

  /** Takes no input for a while, as it may after any command. */
  stall(durationMs: number, finish?: () => void): void {
    this.job?.cancel();
    this.job = this.context.clock.after(durationMs, () => {
      this.job = undefined;
      finish?.();
      const waiting = this.waiting.splice(0);
      if (waiting.length >= this.bufferLength) this.say(XON);
      for (const character of waiting) this.take(character);
    });
  }

  powerCycle(): void {
    this.job?.cancel();
    this.job = undefined;
    this.waiting.length = 0;
    this.line = '';
    this.lineIsDamaged = false;
    this.radio.reset();
    const { remembers = 'nothing', promptsAtPowerUp } = this.options;
    if (remembers !== 'everything') this.commands.forget({ keepsFrequencies: remembers === 'frequencies' });
    const wake = () => promptsAtPowerUp && this.prompt();
    if (this.mischief.has('slowReset')) this.stall(this.mischief.resetMs(0), wake);
    else wake();
  }

  receive(byte: number): void {
    this.take(String.fromCharCode(byte));
  }

  receiveGarbled(): void {
    this.take(undefined);
  }

  private take(character: string | undefined): void {
    if (this.job) return this.buffer(character);
    if (character === '\n') return;
    if (character && (this.options.echo ?? this.mischief.has('echo'))) this.echo(character);
    if (character === '\r') return this.runLine();
    if (character && (character < ' ' || character > '_')) {
      this.context.violation(`${JSON.stringify(character)} is outside the character set`);
    }
    if (character && this.line.length < MAX_LINE_LENGTH) this.line += character;
    else this.lineIsDamaged = true;
  }

  private echo(character: string): void {
    const echoed = String.fromCharCode(...this.mischief.echo(character.charCodeAt(0)));
    this.say(echoed.replaceAll('\r', this.lineEnd));
  }

  private buffer(character: string | undefined): void {
    if (this.waiting.length >= this.bufferLength + XOFF_SLACK) {
      return this.context.violation('the host went on sending after XOFF');
    }
    if (this.waiting.push(character) === this.bufferLength) this.say(XOFF);
    if (this.options.offBreaksTuning && this.waiting.join('').endsWith('XF\r')) this.radio.tuning = false;
  }

  private runLine(): void {
    const { line, options } = this;
    const isKnown = !this.lineIsDamaged && this.commands.knows(line);
    const fate =
      isKnown && !MAIN_JOB.test(line) ? this.mischief.fateOf(line.replace(/[-+#\d]/g, '')) : 'obeyed';
    const outcome = isKnown && fate === 'obeyed' ? this.commands.run(line) : undefined;
    this.line = '';
    this.lineIsDamaged = false;
    this.volunteer();
    if (fate === 'unanswered') return;
    if (outcome === false) this.context.violation(`${line} is illegal (mode ${this.radio.mode})`);
    if (!outcome) {
      this.refuse(outcome === false ? (options.illegalSign ?? '!') : (options.syntaxErrorSign ?? '?'));
    } else if (!('job' in outcome)) {
      this.finish(outcome);
    } else if (outcome.job === 'tune') {
      this.tune();
    } else {
      const code = this.faults.get(outcome.test ?? 0);
      const lines = code === undefined ? [] : [`#${String(code).padStart(2, '0')}`];
      this.stall(CHECK_MS / this.context.air.speedFactor, () => this.prompt(lines));
    }
  }

  private volunteer(): void {
    if (this.mischief.volunteers()) this.print([this.mischief.pick(`report ${this.volunteered++}`, UNASKED)]);
  }

  private finish(lines: readonly string[]): void {
    const { commandMs, promptsAfterAnswer = true } = this.options;
    if (lines.length === 0 && commandMs) this.stall(commandMs, () => this.prompt());
    else if (lines.length === 0 || promptsAfterAnswer) this.prompt(lines);
    else this.print(lines);
  }

  private refuse(sign: string): void {
    this.print([sign]);
    if (this.options.promptsAfterError ?? true) this.prompt();
  }

  private tune(): void {
    if (this.radio.tunerFailed) return this.refuse('ATU');
    this.radio.tuning = true;
    const durationMs = TUNING_MS / this.context.air.speedFactor;
    if (this.options.promptsWhileTuning) {
      this.context.clock.after(durationMs, () => (this.radio.tuning = false));
      return this.prompt();
    }
    this.stall(durationMs, () => {
      this.radio.tuning = false;
      this.prompt();
    });
  }

  private get lineEnd(): string {
    return this.options.lineEnd ?? '\r\n';
  }

  private prompt(lines: readonly string[] = []): void {
    this.print(lines);
    this.say(this.mischief.spell('>'));
    this.volunteer();
  }

  private print(lines: readonly string[]): void {
    this.say(this.mischief.spell(lines.map((line) => line + this.lineEnd).join('')));
  }

  private say(text: string): void {
    this.context.port.send(Buffer.from(text, 'latin1'));
  }
}

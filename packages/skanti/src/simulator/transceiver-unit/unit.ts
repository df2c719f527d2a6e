import type { RangeHz, Timer } from '@rigport/core';
import type { Observation, Simulator, SimulatorContext } from '@rigport/core/simulation';
import { Radio, TUNING_MS, type HardwareOptions } from '../radio.js';
import { TuCommands } from './commands.js';

const [XON, XOFF] = ['\x11', '\x13'];
const MAX_LINE_LENGTH = 512;
/** What may still arrive after XOFF: the characters that were on their way. */
const XOFF_SLACK = 4;
const CHECK_MS = 2000;

export interface SkantiTuSimulatorOptions extends HardwareOptions {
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
  /** A set limited to these bands, which answers any other transmit frequency with a prompt and stays where it is. */
  readonly transmitBands?: readonly RangeHz[];
}

/** The TU8000's own line protocol, from the manual's last pages. */
export class SkantiTuSimulator implements Simulator {
  readonly radio: Radio;
  readonly commands: TuCommands;
  /** The error code for each test of the self-check that is to fail. */
  readonly faults = new Map<number, number>();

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
    this.commands = new TuCommands(this.radio, options.transmitBands);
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
    if (promptsAtPowerUp) this.prompt();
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
    if (this.options.echo && character) this.say(character === '\r' ? this.lineEnd : character);
    if (character === '\r') return this.runLine();
    if (character && (character < ' ' || character > '_')) {
      this.context.violation(`${JSON.stringify(character)} is outside the character set`);
    }
    if (character && this.line.length < MAX_LINE_LENGTH) this.line += character;
    else this.lineIsDamaged = true;
  }

  private buffer(character: string | undefined): void {
    if (this.waiting.length >= this.bufferLength + XOFF_SLACK) {
      return this.context.violation('the host went on sending after XOFF');
    }
    if (this.waiting.push(character) === this.bufferLength) this.say(XOFF);
  }

  private runLine(): void {
    const { line, options } = this;
    const outcome = this.lineIsDamaged ? undefined : this.commands.run(line);
    this.line = '';
    this.lineIsDamaged = false;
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
    this.stall(TUNING_MS / this.context.air.speedFactor, () => {
      this.radio.tuning = false;
      this.prompt();
    });
  }

  private get lineEnd(): string {
    return this.options.lineEnd ?? '\r\n';
  }

  private prompt(lines: readonly string[] = []): void {
    this.print(lines);
    this.say('>');
  }

  private print(lines: readonly string[]): void {
    this.say(lines.map((line) => line + this.lineEnd).join(''));
  }

  private say(text: string): void {
    this.context.port.send(Buffer.from(text, 'latin1'));
  }
}

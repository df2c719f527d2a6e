import type { ControlLines, Timer } from '@rigport/core';
import { Mischief, type Observation, type Simulator, type SimulatorContext } from '@rigport/core/simulation';
import { Cache } from './cache.js';
import { numeric, radioCommands, type Command } from './commands.js';
import { dumpState } from './dump-state.js';
import { DEFAULT_OPTIONS, type RigctldOptions } from './options.js';
import { INVALID, NOT_AVAILABLE, Radio, Refusal } from './radio.js';

const MAX_WORD_LENGTH = 510;
const MAX_WAITING_REQUESTS = 64;
const CACHE_MS = { 4: 500, 5: 1000 };
const KENWOOD_STATUS_MS = 500;
const POWERED_OFF = 20;
const TIMED_OUT = 5;
/** Bad parameter, not implemented, protocol error, rejected, not available. */
const REFUSALS = [1, 4, 8, 9, 11];
const MAIN_JOB = ['dump_state', 'get_freq', 'set_freq', 'set_mode', 'set_ptt'];

interface Request {
  readonly name: string;
  readonly command: Command;
  readonly extended: boolean;
  readonly takesVfo: boolean;
  readonly words: string[];
}

/** A small rigctld with one client. It reads words, not lines, and answers in the default or the `+` form. */
export class RigctldSimulator implements Simulator {
  readonly radio: Radio;
  /** The error number, negative, with which to answer a command from now on: `failures.set('set_freq', -9)`. */
  readonly failures = new Map<string, number>();
  /** The setters that the radio takes without obeying, from now on: `ignored.add('set_freq')`. */
  readonly ignored = new Set<string>();
  latencyMs: number;

  private readonly options: Required<RigctldOptions>;
  private readonly radioCommands: Record<string, Command>;
  private readonly commands: [name: string, command: Command][];
  private readonly mischief: Mischief;
  private switchedOn = true;
  private sawChkVfo = false;
  private connected = false;
  private word = '';
  private unfinished?: Request;
  private readonly waiting: Request[] = [];
  private replying?: Timer;

  constructor(
    private readonly context: SimulatorContext,
    options: RigctldOptions = {},
  ) {
    this.options = { ...DEFAULT_OPTIONS, ...options };
    this.mischief = context.mischief ?? Mischief.NONE;
    this.latencyMs = this.options.latencyMs;
    this.radio = new Radio(context.clock, this.options.split);
    const { protocol, hamlibVersion, kenwood } = this.options;
    // Hamlib 3 has no cache, nor its commands.
    const cache = new Cache(context.clock, protocol === 0 ? 0 : CACHE_MS[hamlibVersion]);
    const cacheCommands: Record<string, Command> = {
      get_cache: { noVfo: true, labels: ['Timeout (msecs)'], run: () => [cache.lifetimeMs] },
      set_cache: { noVfo: true, run: (lifetimeMs) => (cache.lifetimeMs = numeric(lifetimeMs)) },
    };
    this.radioCommands = radioCommands(this.radio, this.options, {
      cache,
      statusCache: new Cache(context.clock, kenwood && protocol === 1 ? KENWOOD_STATUS_MS : 0),
      ignored: this.ignored,
      violation: context.violation,
    });
    this.commands = Object.entries({
      ...this.radioCommands,
      ...(protocol === 1 && cacheCommands),
      chk_vfo: { noVfo: true, labels: [], run: () => (this.sawChkVfo = true) },
      dump_state: { noVfo: true, labels: [], run: () => dumpState(this.options, this.sawChkVfo) },
    });
  }

  /** As the operator would. */
  turnDial(frequencyHz: number): void {
    this.radio.tune(this.radio.receiver, frequencyHz);
  }

  /** The radio's power switch. rigctld runs on. */
  switchRadio(on: boolean): void {
    this.switchedOn = on;
    if (!on) this.radio.unkey();
  }

  observe(): Observation {
    const { transmitting, receiver, transmitter, microphone, keyedByCommand, levels } = this.radio;
    return {
      transmitting,
      receiveHz: receiver.frequencyHz,
      transmitHz: transmitter.frequencyHz,
      mode: transmitter.mode,
      settings: { rfPower: levels.get('RFPOWER') ?? 0 },
      keyedByHand: microphone && !keyedByCommand,
    };
  }

  powerCycle(): void {
    this.radio.unkey();
    this.sawChkVfo = false;
    this.forgetClient();
  }

  /** The line has no connections, so opening the port stands for one. PTT stays as the last client left it. */
  controlLinesChanged({ dtr }: ControlLines): void {
    if (dtr && !this.connected) this.forgetClient();
    this.connected = dtr;
  }

  receive(byte: number): void {
    const character = String.fromCharCode(byte);
    if (!' \t\r\n'.includes(character)) {
      if (this.word.length < MAX_WORD_LENGTH) this.word += character;
    } else if (this.word) {
      this.takeWord(this.word);
      this.word = '';
    }
  }

  private forgetClient(): void {
    this.replying?.cancel();
    this.replying = this.unfinished = undefined;
    this.waiting.length = 0;
    this.word = '';
  }

  private takeWord(word: string): void {
    if (this.unfinished) this.unfinished.words.push(word);
    else this.unfinished = this.beginRequest(word);
    const request = this.unfinished;
    if (!request || request.words.length < request.command.run.length + Number(request.takesVfo)) return;
    this.unfinished = undefined;
    if (this.waiting.length < MAX_WAITING_REQUESTS) this.waiting.push(request);
    else this.context.violation(`more than ${MAX_WAITING_REQUESTS} commands wait for their replies`);
    this.serve();
  }

  private beginRequest(word: string): Request | undefined {
    const typed = word.replace(/^\+/, '');
    const found = this.commands.find(([name, { short }]) => typed === `\\${name}` || typed === short);
    if (!found) {
      this.context.violation(`rigctld does not answer ${JSON.stringify(word)}`);
      return undefined;
    }
    const [name, command] = found;
    return {
      name,
      command,
      extended: typed !== word,
      takesVfo: this.options.vfoMode && !command.noVfo,
      words: [],
    };
  }

  private serve(): void {
    const request = this.replying ? undefined : this.waiting.shift();
    if (!request) return;
    const banner = this.mischief.volunteers() ? ['Welcome to the shack'] : [];
    const text = [...banner, ...this.answer(request)].map((line) => `${line}\n`).join('');
    this.replying = this.context.clock.after(this.latencyMs, () => {
      this.replying = undefined;
      if (this.connected) this.context.port.send(Buffer.from(this.mischief.spell(text), 'latin1'));
      this.serve();
    });
  }

  private answer(request: Request): string[] {
    const { name, command, extended } = request;
    const { vfoMode, protocol } = this.options;
    const echo = extended ? [this.echo(request)] : [];
    if (name.endsWith('_cache') && this.mischief.fateOf(name) === 'unanswered') return [];
    try {
      const outcome = this.execute(request);
      if (name === 'chk_vfo')
        return [(protocol === 0 ? 'CHKVFO ' : extended ? 'ChkVFO: ' : '') + String(Number(vfoMode))];
      const values = command.labels && Array.isArray(outcome) ? outcome.map(String) : [];
      if (!extended) return command.labels ? values : ['RPRT 0'];
      const label = (index: number) => (command.labels?.[index] ? `${command.labels[index]}: ` : '');
      return [...echo, ...values.map((value, index) => label(index) + value), 'RPRT 0'];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return [...echo, error.message];
    }
  }

  private echo({ name, takesVfo, words }: Request): string {
    if (!this.options.vfoMode) return [`${name}:`, ...words].join(' ');
    const [vfo, ...rest] = takesVfo ? words : ['currVFO', ...words];
    const glue = this.options.hamlibVersion === 5 ? ':' : ' ';
    return `${name}: ${vfo}${rest.length > 0 ? glue + rest.join(' ') : ''}`;
  }

  /** rigctld is silent only on a command that it lacks itself. For a radio that is silent, it reports a timeout. */
  private lackOf(name: string): number | undefined {
    const isNeeded = MAIN_JOB.includes(name) || (name === 'chk_vfo' && this.options.vfoMode);
    const fate = isNeeded ? 'obeyed' : this.mischief.fateOf(name);
    if (fate === 'obeyed') return undefined;
    return fate === 'unanswered' ? -TIMED_OUT : -this.mischief.pick(`refusal of ${name}`, REFUSALS);
  }

  private execute({ name, command, takesVfo, words }: Request): unknown {
    const failure = this.failures.get(name) ?? this.lackOf(name);
    if (failure) throw new Refusal(-failure);
    if (!(name in this.radioCommands)) return command.run(...words);
    if (takesVfo && words[0] !== 'currVFO') {
      this.context.violation(`${name} names ${JSON.stringify(words[0])}, and only currVFO is simulated`);
      throw new Refusal(INVALID);
    }
    if (!this.switchedOn && this.options.hamlibVersion === 5) throw new Refusal(POWERED_OFF);
    if (!this.switchedOn) return undefined;
    if (command.labels && !this.options.readable) throw new Refusal(NOT_AVAILABLE);
    return command.run(...words.slice(Number(takesVfo)));
  }
}

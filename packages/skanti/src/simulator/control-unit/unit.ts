import type { Timer } from '@rigport/core';
import { Mischief, type Observation, type Simulator, type SimulatorContext } from '@rigport/core/simulation';
import { Keyboard, type KeyboardOptions } from './keyboard.js';
import { bfoDigits, Radio, TUNING_MS, type HardwareOptions } from '../radio.js';
import { RemotePort, type RemotePortOptions } from './remote-port.js';
import { stateReport, statusCharacters, warnings } from './reports.js';

const [SOH, STX, ETX, EOT, DLE, CAN, RESET] = ['\x01', '\x02', '\x03', '\x04', '\x10', '\x18', '!'];
const RESET_MS = 3000;
const PRIORITY_MS = 5000;
const REMOTE_BUFFER_LENGTH = 2;
/** The commands that tuning and keying do without. */
const DISPENSABLE = /[$%()*<-AF-IN-R_`d-tw-}]/;
const SELF_TESTS = ['01', '02', '03'];
const SELF_TEST_MS = 3000;

export interface SkantiSimulatorOptions extends HardwareOptions, KeyboardOptions, RemotePortOptions {
  /** 92 answers `)`. The manual's, and the default, is 80. */
  readonly software?: 80 | 92;
  /** The manual does not say. By default the key stays down, so that no driver can count on it. */
  readonly keyDropsWithPriority?: boolean;
  /** Whether a tuning that is broken off by TX OFF still ends in `>`. */
  readonly reportsBrokenTuning?: boolean;
  /** Whether a tuning goes on behind TX OFF, so that TX ON brings its carrier back. */
  readonly tuningOutlastsTxOff?: boolean;
  /** Whether a sideband transmitter that is keyed by command has no audio, and so no output. */
  readonly muteWhenKeyed?: boolean;
  /** Whether the power switch loses the old status that §5 restores, as a flat backup battery would. */
  readonly forgetsWithoutPower?: boolean;
  /** Makes it neglect `(`. */
  readonly withoutConfiguration?: boolean;
  /** How long it takes to begin its answer to `(` or `)`. The manual names no time. */
  readonly reportDelayMs?: number;
  /** How long it takes to pass a frequency on to the transceiver unit, while the remote buffer fills (§4.1.2). */
  readonly retuneMs?: number;
}

/** The CU8000R: its link states, priority, resets and responses (§4.1, §4.5, §4.6, §5). */
export class SkantiSimulator implements Simulator {
  readonly radio: Radio;
  readonly keyboard: Keyboard;
  priority: 'local' | 'remote' = 'local';
  link: 'resetting' | 'disabled' | 'enabled' | 'commands' = 'disabled';
  resets = 0;
  /** The microphone's key, or a modem's PTT wire. It does nothing under remote priority (§5.1.2). */
  pttClosed = false;

  private readonly port: RemotePort;
  private readonly mischief: Mischief;
  private powerCycles = 0;
  /** Present during an operator's entry or a retune: the remote characters that wait for its end. */
  private heldBack?: string[];
  private timer?: Timer;
  /** Of the tuning, self-test or retune under way. */
  private jobTimer?: Timer;

  constructor(
    private readonly context: SimulatorContext,
    private readonly options: SkantiSimulatorOptions = {},
  ) {
    this.mischief = context.mischief ?? Mischief.NONE;
    this.radio = new Radio(options);
    this.port = new RemotePort(context, options);
    this.keyboard = new Keyboard(this.radio, options, {
      say: (text) => this.priority === 'remote' && this.say(text),
      violation: context.violation,
      startTuning: () => this.startTuning(),
    });
  }

  get readingOut(): boolean {
    return this.port.readingOut;
  }

  private get version(): string {
    return `*V850709-${this.options.software ?? 80}0>`;
  }

  observe(): Observation {
    const seen = { ...this.radio.observe(), resets: this.resets - this.powerCycles };
    const obeysPtt = this.radio.transmitterOn && this.priority === 'local' && this.link !== 'resetting';
    const keyedByHand = this.pttClosed && obeysPtt && !seen.transmitting;
    return keyedByHand ? { ...seen, transmitting: true, keyedByHand } : seen;
  }

  /** The operator's keys, by their remote codes. They do nothing under remote priority. */
  pressOnPanel(keys: string): void {
    if (this.priority === 'remote' || this.link === 'resetting') return;
    for (const key of keys) this.press(key);
    if (this.keyboard.syntaxOpen) this.heldBack ??= [];
    else this.catchUp();
  }

  /** The keys that start the second functions are unknown, so a test starts them here (§4.6.3 to §4.6.6). */
  runSecondFunction(number: 200 | 244 | 246 | 247): void {
    if (number === 200) this.continueSelfTest(SELF_TESTS);
    else if (number === 244) this.say(bfoDigits(this.radio.bfoHz));
    else this.say(number === 246 ? this.version : '*V831209-020>');
  }

  powerCycle(): void {
    this.powerCycles++;
    this.port.clear();
    this.beginReset();
    if (this.options.forgetsWithoutPower) Object.assign(this.radio, new Radio(this.options));
  }

  /** As after a fatal error: DLE, then a reset. */
  announceReset(): void {
    this.port.clear();
    if (this.link !== 'disabled') this.port.say(DLE);
    this.beginReset();
  }

  receive(byte: number): void {
    const character = String.fromCharCode(byte);
    if (this.link === 'resetting' || (this.link === 'disabled' && character !== SOH)) return;
    if (this.port.takeVerdict(byte)) return;

    const isLinkControl = [SOH, STX, ETX, DLE, CAN].includes(character);
    if (this.heldBack && !isLinkControl && character !== RESET) {
      const hasRoom = this.heldBack.length < REMOTE_BUFFER_LENGTH;
      if (hasRoom) this.heldBack.push(character);
      return this.port.answer(hasRoom ? 'ack' : 'nak');
    }
    const fate = DISPENSABLE.test(character) ? this.mischief.fateOf(character) : 'obeyed';
    if (fate === 'refused') return this.port.answer('nak');
    if (fate === 'unanswered' && this.mischief.pick('silence', [true, false])) return;
    this.port.answer('ack');
    if (this.mischief.volunteers()) this.volunteer(character);
    if (fate === 'obeyed') this.execute(character);
  }

  receiveGarbled(): void {
    if (this.link === 'enabled' || this.link === 'commands') this.port.answer('nak');
  }

  private say(text: string): void {
    this.port.say(this.mischief.spell(text));
  }

  private volunteer(after: string): void {
    if (after === STX) this.say(`${this.version}\r\n`);
    else if (after >= ' ') this.port.say(this.mischief.pick('warning', warnings(this.radio)));
  }

  private execute(character: string): void {
    if (character === DLE) {
      this.link = 'disabled';
      return this.port.clear();
    }
    if (character === SOH && this.link === 'disabled') this.link = 'enabled';
    if (character === STX || character === ETX) this.link = character === STX ? 'commands' : 'enabled';
    if (this.link !== 'commands') return;
    if (character === RESET) {
      this.port.clear();
      return this.beginReset();
    }
    if (character === CAN) this.port.cancelStatus();
    if (this.heldBack) return;
    if (character === EOT) return this.returnToPanel();

    this.priority = 'remote';
    this.timer?.cancel();
    this.timer = this.context.clock.after(PRIORITY_MS, () => this.returnToPanel());
    if (character === '*') this.port.startStatus(statusCharacters(this.radio, this.options.muteWhenKeyed));
    else if (character === '(' || character === ')') this.report(character);
    else if (character >= ' ' || character === '\r' || character === '\x07') this.press(character);
  }

  private report(command: '(' | ')'): void {
    const { software, withoutConfiguration, reportDelayMs } = this.options;
    if (command === '(' ? withoutConfiguration : software !== 92) return;
    const text = command === '(' ? `${this.radio.labels}>` : stateReport(this.radio, this.keyboard);
    if (!reportDelayMs) this.say(text);
    else this.context.clock.after(reportDelayMs, () => this.link === 'commands' && this.say(text));
  }

  private catchUp(): void {
    const waiting = this.heldBack ?? [];
    this.heldBack = undefined;
    for (const character of waiting) this.executeOrHold(character);
  }

  private executeOrHold(character: string): void {
    if (this.heldBack) this.heldBack.push(character);
    else this.execute(character);
  }

  private press(key: string): void {
    const { receiveHz, transmitHz } = this.radio;
    const { retuneMs } = this.options;
    this.keyboard.press(key);
    const retuned = receiveHz !== this.radio.receiveHz || transmitHz !== this.radio.transmitHz;
    if (retuneMs && retuned && this.priority === 'remote' && !this.radio.tuning) {
      this.heldBack = [];
      this.afterJob(retuneMs, () => this.catchUp());
    }
    if (!this.radio.tuning || this.radio.transmitterOn || this.options.tuningOutlastsTxOff) return;
    this.jobTimer?.cancel();
    this.radio.tuning = false;
    if (this.options.reportsBrokenTuning) this.port.say('>');
  }

  private startTuning(): void {
    const isRemote = this.priority === 'remote';
    this.radio.tuning = true;
    this.afterJob(TUNING_MS, () => {
      this.radio.tuning = false;
      if (isRemote && this.link !== 'disabled') this.say('>');
    });
  }

  private continueSelfTest([test, ...rest]: readonly string[]): void {
    if (!test) return this.port.say('00>', () => this.announceReset());
    this.port.say(`*${test}`);
    this.afterJob(SELF_TEST_MS, () => this.continueSelfTest(rest));
  }

  private afterJob(durationMs: number, finish: () => void): void {
    this.jobTimer?.cancel();
    this.jobTimer = this.context.clock.after(durationMs / this.context.air.speedFactor, finish);
  }

  private returnToPanel(): void {
    this.timer?.cancel();
    this.priority = 'local';
    const { keyboard, radio } = this;
    keyboard.leaveScanBuffer();
    if (this.options.keyDropsWithPriority) radio.keyed = false;
    if (keyboard.syntaxOpen || keyboard.scanning || radio.scanBuffer.length > 0 || radio.alarm) {
      this.announceReset();
    }
  }

  private beginReset(): void {
    this.resets++;
    this.radio.reset();
    this.keyboard.reset();
    this.jobTimer?.cancel();
    this.link = 'resetting';
    this.priority = 'local';
    this.heldBack = undefined;
    this.timer?.cancel();
    this.timer = this.context.clock.after(this.mischief.resetMs(RESET_MS), () => {
      this.port.clear();
      this.link = 'disabled';
    });
  }
}

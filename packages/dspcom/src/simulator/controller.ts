import { Mischief, type Observation, type Simulator, type SimulatorContext } from '@rigport/core/simulation';
import type { Board } from './board.js';
import { HfHost } from './hf-host.js';
import { HfModem, type HfMode, type Watch } from './hf-modem.js';
import { HfTerminal } from './hf-terminal.js';
import type { Menu } from './hf-terminal-commands.js';
import { latin1, Memory } from './memory.js';
import { PacketNode } from './packet-node.js';
import { PacketPort } from './packet-port.js';
import { Radio } from './radio.js';
import { signalSettings } from './signal-settings.js';
import { DEFAULT_VARIANT, type DspcomVariant } from './variant.js';

/** By the numbers of terminal mode's `SST`. A number stands for that packet mode. */
const START_MODES: readonly (readonly [Menu, HfMode, Watch?] | number)[] = [
  ['K', 'ready'],
  ['P', 'pactor', 'standby'],
  ['A', 'amtor', 'standby'],
  ['P', 'dual', 'standby'],
  ['A', 'amtor', 'listen'],
  ['P', 'pactor', 'listen'],
  ['R', 'ascii'],
  ['R', 'baudot'],
  ['T', 'cw-paddle'],
  ['T', 'cw'],
  1,
  2,
  3,
  ['K', 'fax'],
  ['K', 'voice'],
  ['A', 'amtor', 'fec'],
  ['R', 'demodulator'],
  ['R', 'psk31'],
];

/** The simulator with its parts in reach, for the interpreters and this package's tests. */
export class Controller implements Simulator, Board {
  readonly variant: DspcomVariant;
  readonly mischief: Mischief;
  readonly memory: Memory;
  readonly modem: HfModem;
  readonly radio: Radio;
  readonly node: PacketNode;
  readonly terminal: HfTerminal;

  private readonly host: HfHost;
  private readonly packet: PacketPort;
  private side: 'hf-host' | 'hf-terminal' | 'packet' = 'hf-terminal';
  private resets = 0;
  private deafUntilMs = -Infinity;

  constructor(
    readonly context: SimulatorContext,
    variant: Partial<DspcomVariant> = {},
  ) {
    this.variant = { ...DEFAULT_VARIANT, ...variant };
    this.mischief = context.mischief ?? Mischief.NONE;
    this.memory = new Memory(this.variant);
    this.modem = new HfModem(context, this.memory, this.variant);
    this.radio = new Radio(this.memory, this.modem, context.clock, this.variant);
    this.node = new PacketNode(context, this.variant);
    this.host = new HfHost(this);
    this.terminal = new HfTerminal(this);
    this.packet = new PacketPort(this);
    this.powerCycle();
  }

  get dialect() {
    return this.side === 'packet' ? this.packet.dialect : this.side;
  }

  private get usesOtherSocket(): boolean {
    return this.memory.ram.numbers.serialPort !== 0;
  }

  observe(): Observation {
    const frequencyHz = this.radio.answers ? this.radio.markHz : undefined;
    const transmitting = this.modem.transmitting || this.node.transmitting;
    return {
      transmitting,
      receiveHz: frequencyHz,
      transmitHz: frequencyHz,
      settings: signalSettings(this),
      resets: this.resets,
    };
  }

  receive(byte: number): void {
    const interpreters = { 'hf-host': this.host, 'hf-terminal': this.terminal, packet: this.packet };
    if (this.usesOtherSocket || this.context.clock.nowMs() < this.deafUntilMs) return;
    interpreters[this.side].receive(String.fromCharCode(byte));
  }

  powerCycle(): void {
    this.memory.reload();
    this.modem.switchOff();
    this.node.forget();
    this.node.start(undefined);
    const { powerUpMode } = this.memory.ram;
    this.speak(powerUpMode === 0 ? 'hf-host' : 'hf-terminal');
    this.startMode(powerUpMode);
  }

  restart(start: () => void): void {
    this.resets++;
    this.deafUntilMs = this.context.clock.nowMs() + this.mischief.resetMs(0);
    start();
  }

  volunteer(): void {
    if (this.mischief.volunteers()) this.say(this.mischief.spell('\r\nDSPCOM ready\r\n'));
  }

  say(text: string): void {
    if (!this.usesOtherSocket && !this.terminal.muted) this.context.port.send(latin1(text));
  }

  speak(dialect: 'hf-host' | 'hf-terminal'): void {
    this.side = dialect;
    this.host.reset();
    this.terminal.reset();
    this.modem.printer = dialect === 'hf-terminal' ? (text) => this.say(text) : undefined;
  }

  startMode(number: number): boolean {
    const start = START_MODES[number];
    if (start === undefined) return false;
    const [menu, mode, watch] = typeof start === 'number' ? ([this.terminal.menu, 'ready'] as const) : start;
    if (!this.modem.select(mode, watch)) return false;
    if (mode !== 'ready') this.terminal.menu = menu;
    if (typeof start !== 'number') return true;
    this.side = 'packet';
    this.packet.start(start);
    return true;
  }
}

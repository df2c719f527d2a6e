import type { ControlLines, Timer } from '@rigport/core';
import type { Observation, Signal, Simulator, SimulatorContext } from '@rigport/core/simulation';
import { AtMode } from './at-mode.js';
import { Loader, type Area } from './loader.js';
import { READINGS, type HalSimulatorOptions } from './options.js';
import { Program } from './program.js';
import { Unit } from './unit.js';

const SELF_TEST_MS = 400;
const START_UP_MS = 800;
const AT_FLAG_ADDRESS = 2;
const ESCAPE = 0x1b;

/** A DSP4100 or a DXP38: the board, which boots into its firmware, its loader or its AT mode. */
export class HalSimulator implements Simulator {
  state: 'booting' | 'boot-menu' | 'failed' | 'running' | 'loader' | 'at-mode' = 'booting';
  readonly eeprom = new Uint8Array(0x200);

  private readonly inner: Unit;
  private readonly versions: Record<Area, number[]> = { lod: [3, 1], s28: [5, 1] };
  private readonly program: Program;
  private readonly atMode: AtMode;
  private loader?: Loader;
  private bootTimer?: Timer;
  private deafUntilMs = -Infinity;
  private menuChosen = false;
  private lastByte?: number;
  private resets = 0;

  constructor(
    private readonly context: SimulatorContext,
    options: HalSimulatorOptions = {},
  ) {
    this.inner = new Unit(context, { ...READINGS, ...options });
    this.atMode = new AtMode(context, () => this.switchCommandSet(0));
    this.program = new Program(this.inner, {
      eeprom: this.eeprom,
      versions: this.versions,
      isRunning: () => this.state === 'running',
      reset: () => this.reset(),
      startLoader: () => this.startLoader(),
      enterAtMode: () => {
        this.atMode.print('NOW USING AT COMMAND SET');
        this.switchCommandSet(1);
      },
    });
    if (options.firmware) this.versions.s28 = [...options.firmware];
    if (options.damagedFirmware) this.versions.s28 = [];
    this.eeprom[AT_FLAG_ADDRESS] = Number(options.atMode ?? false);
    context.port.setBaudRate(9600);
    this.start();
  }

  /** @deprecated These are the simulator's insides. Use `observe` and `held`. */
  get unit(): Unit {
    return this.inner;
  }

  /** What it holds for a command: the arguments, or for the code that turns a switch off, 0 or 1. */
  held(code: number): readonly number[] {
    const { inner } = this;
    return inner.parameters.get(code) ?? [inner.isOn(code) ? 1 : inner.option(code)];
  }

  receive(byte: number): void {
    switch (this.state) {
      case 'running':
        if (this.context.clock.nowMs() >= this.deafUntilMs) this.program.input.receive(byte);
        return;
      case 'loader':
        return this.loader?.receive(byte);
      case 'at-mode':
        return this.atMode.receive(byte);
      case 'failed':
        return this.receiveWhileFailed(byte);
      case 'booting':
        this.menuChosen ||= /[TL]/i.test(String.fromCharCode(byte));
        return;
      case 'boot-menu':
        if (byte === ESCAPE) this.powerCycle();
    }
  }

  controlLinesChanged({ dtr }: ControlLines): void {
    this.program.input.dtrChanged(dtr);
  }

  observe(): Observation {
    return { transmitting: this.program.transmitting, settings: this.program.settings, resets: this.resets };
  }

  powerCycle(): void {
    const { port } = this.context;
    const { mischief, options } = this.inner;
    this.leaveProgram('booting');
    this.menuChosen = false;
    port.setBaudRate(9600);
    port.send(Buffer.from('@'));
    this.bootTimer = this.inner.afterAir(mischief.resetMs(options.selfTestMs ?? SELF_TEST_MS), () => {
      if (this.menuChosen) this.state = 'boot-menu';
      else this.start();
      if (!options.startsAtOnce)
        this.deafUntilMs = this.context.clock.nowMs() + START_UP_MS / this.context.air.speedFactor;
      if (mischief.has('unasked')) port.send(Buffer.from(mischief.spell('HAL Communications\r\n')));
      if (this.state === 'running' || this.state === 'failed') this.inner.say(0x09);
    });
  }

  private get faultBits(): number {
    return (this.versions.lod.length ? 0 : 2) | (this.versions.s28.length ? 0 : 4);
  }

  private readonly hear = (signal: Signal) => {
    if (!this.program.broadcaster.keyedBy) this.program.receiver.hear(signal);
  };

  private reset(): void {
    this.resets++;
    this.powerCycle();
  }

  private start(): void {
    this.state = this.faultBits ? 'failed' : this.eeprom[AT_FLAG_ADDRESS] === 1 ? 'at-mode' : 'running';
    if (this.state === 'running') this.context.air.on('signal', this.hear);
  }

  private leaveProgram(state: 'booting' | 'loader'): void {
    this.state = state;
    this.bootTimer?.cancel();
    this.loader?.halt();
    this.program.halt();
    this.context.air.off('signal', this.hear);
  }

  private switchCommandSet(atFlag: number): void {
    this.eeprom[AT_FLAG_ADDRESS] = atFlag;
    this.powerCycle();
  }

  private startLoader(): void {
    this.leaveProgram('loader');
    this.loader = new Loader(this.inner, {
      store: (area, version) => (this.versions[area] = version ?? []),
      reset: () => this.reset(),
    });
  }

  private receiveWhileFailed(byte: number): void {
    const code = this.lastByte === 0x80 ? byte : undefined;
    this.lastByte = code === undefined ? byte : undefined;
    if (code === 0x02) this.inner.say(0x02, this.faultBits);
    if (code === 0x09) this.reset();
    if (code !== 0x0f) return;
    this.inner.say(0x0f);
    this.startLoader();
  }
}

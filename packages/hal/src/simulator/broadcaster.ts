import type { Timer } from '@rigport/core';
import type { Signal } from '@rigport/core/simulation';
import type { Input } from './input.js';
import { ECHOED, type Unit } from './unit.js';

/** What only another HAL modem makes of a signal. */
export interface HalSignal extends Signal {
  readonly from?: string;
  readonly to?: string;
  readonly isCq?: boolean;
}

const FEC_LEAD_IN_MS = 2000;
const CW_ID_CHARACTER_MS = 600;
const NOT_ITA2 = /[^\n\r !#$&-)+-:<-?A-Za-z]/;
const NOT_US_BAUDOT = /[^\n\r !"#$&-),-<>?A-Za-z]/;
const BAUDOT_CONTROLS = [0x00, 0x05, 0x07];

/** All that is sent outside a link: RTTY, FEC, test signals and the CW ID. */
export class Broadcaster {
  /** `text` was keyed by a character and ends by itself; the others last until a command ends them. */
  keyedBy?: 'text' | 'command' | 'fec' | 'test';

  private timer?: Timer;
  private onAir = false;
  private ending = false;
  private selectiveCall?: string;

  constructor(
    private readonly unit: Unit,
    private readonly input: Input,
  ) {}

  keyRtty(by: 'text' | 'command'): void {
    const wasKeyed = this.keyedBy !== undefined;
    this.keyedBy = by;
    this.ending = false;
    this.unit.sayFskState(0x06);
    if (!wasKeyed) this.occupy(this.unit.option(0xe3) * 100, () => this.sendNext());
    else if (!this.onAir) this.sendNext();
  }

  keyFec(selectiveCall?: string): void {
    this.keyedBy = 'fec';
    this.selectiveCall = selectiveCall;
    if (this.unit.code !== 'clover') this.unit.sayFskState(this.unit.code === 'amtor' ? 0x12 : 0x14);
    this.occupy(FEC_LEAD_IN_MS, () => this.sendNext());
  }

  keyTest(): void {
    this.timer?.cancel();
    this.keyedBy = 'test';
  }

  sendCwId(): void {
    const text = `DE ${this.unit.call(0x13)}`;
    this.keyTest();
    this.occupy(text.length * CW_ID_CHARACTER_MS, (durationMs) => {
      this.unit.context.air.send({ sender: this.unit, mode: 'cw', bytes: Buffer.from(text), durationMs });
      this.unkey();
    });
  }

  textArrived(): void {
    if (!this.keyedBy && this.unit.isRtty) this.keyRtty('text');
    else if (this.keyedBy && this.keyedBy !== 'test' && !this.onAir) this.sendNext();
  }

  /** $800E. */
  endRtty(): void {
    if (this.keyedBy !== 'command' && this.keyedBy !== 'text') return;
    if (this.unit.options.receivesAtOnce) return this.unkey();
    this.keyedBy = 'text';
    if (!this.onAir) this.sendNext();
  }

  /** $8007: what has been assembled is still sent. */
  endFec(): void {
    if (this.keyedBy !== 'fec') return;
    this.ending = true;
    if (this.unit.options.cutsFecShort) this.rest();
    else if (!this.onAir) this.sendNext();
  }

  unkey(): void {
    if (!this.keyedBy) return;
    this.fallSilent();
    this.unit.sayStandby();
  }

  fallSilent(): void {
    this.timer?.cancel();
    this.keyedBy = this.selectiveCall = undefined;
    this.onAir = this.ending = false;
  }

  private get block(): { bytes: number; ms: number } {
    const { unit } = this;
    if (unit.isRtty) return { bytes: 1, ms: ((unit.code === 'baudot' ? 7.5 : 10) * 1000) / unit.rttyBaud };
    if (unit.code === 'amtor') return { bytes: 1, ms: 140 };
    if (unit.code === 'clover') return { bytes: 188, ms: 4200 };
    return { bytes: unit.option(0xf6) ? 20 : 8, ms: 960 * Math.max(1, unit.option(0xf7)) };
  }

  private sendNext(): void {
    const { unit, block } = this;
    const bytes = this.input.takeText(block.bytes);
    if (bytes.length === 0) return this.rest();
    const mode = unit.isRtty ? unit.code : `${unit.code}-fec`;
    const text = String.fromCharCode(...bytes.filter((byte) => !BAUDOT_CONTROLS.includes(byte)));
    const known = bytes.filter((byte) => mode !== 'amtor-fec' || unit.amtorHas(byte));
    const isStrange = mode === 'baudot' && (unit.isOn(0xc0) ? NOT_ITA2 : NOT_US_BAUDOT).test(text);
    if (isStrange || known.length < bytes.length) {
      unit.context.violation(`${mode} has no ${JSON.stringify(text)}`);
    }
    if (unit.options.echoesEarly) unit.pass(ECHOED, bytes);
    this.occupy(block.ms, (durationMs) => {
      const baud = unit.isRtty ? unit.rttyBaud : undefined;
      const signal: HalSignal = {
        sender: unit,
        mode,
        bytes: known,
        durationMs,
        baud,
        from: unit.call(0x13),
        to: this.selectiveCall,
      };
      unit.context.air.send(signal);
      if (!unit.options.echoesEarly) unit.pass(ECHOED, bytes);
      this.sendNext();
    });
  }

  private rest(): void {
    const { unit } = this;
    this.onAir = false;
    this.timer?.cancel();
    if (this.keyedBy === 'text') this.timer = unit.afterAir(unit.option(0xed) * 100, () => this.unkey());
    if (!this.ending) return;
    if (!unit.options.endsFecSilently) unit.say(0x23, 0);
    this.unkey();
  }

  private occupy(airMs: number, then: (durationMs: number) => void): void {
    this.onAir = true;
    this.timer?.cancel();
    this.timer = this.unit.afterAir(airMs, () => then(airMs / this.unit.context.air.speedFactor));
  }
}

import { ARQ_MODES } from '@rigport/core/simulation';
import type { HalSignal } from './broadcaster.js';
import { HalStation, type Links } from './links.js';
import { RECEIVED, type Unit } from './unit.js';

const SIGNAL_HOLD_MS = 1000;
const REPORT_INTERVAL_MS = 125;
const NOISE_DB = 30;
const FSK_SIGNALS: Readonly<Record<string, number>> = {
  amtor: 2,
  'amtor-fec': 3,
  pactor: 4,
  'pactor-fec': 5,
};
const halfDb = (decibels: number) => Math.round(decibels * 2);

/** What the modem copies from the air outside its own link, and what its meters show. */
export class Receiver {
  lastCq?: string;

  private heardUntilMs = -Infinity;
  private reportedMs = -Infinity;
  private lastAnnounced?: string;

  constructor(
    private readonly unit: Unit,
    private readonly links: Links,
  ) {}

  get hearsSignal(): boolean {
    const { air, clock } = this.unit.context;
    return this.links.phase === 'linked' ? !air.pathDown : clock.nowMs() < this.heardUntilMs;
  }

  hear(signal: HalSignal): void {
    const { unit, links } = this;
    const { sender, mode, baud } = signal;
    if (sender === unit || sender === links.station || mode.replace('-fec', '') !== unit.code) return;
    if (!this.hearsSignal) this.lastAnnounced = undefined;
    this.heardUntilMs = unit.context.clock.nowMs() + 2 * signal.durationMs + SIGNAL_HOLD_MS;
    this.reportMeters();
    if (links.phase !== 'idle' || (unit.isRtty && Math.floor(baud ?? 0) !== unit.rttyBaud)) return;
    const copies =
      unit.isRtty || (unit.code === 'clover' ? this.copiesClover(signal) : this.copiesFsk(signal));
    if (copies) unit.pass(RECEIVED, signal.bytes);
  }

  /** The words of $8070: CLOVER's four tones, or the four tuning bars of FSK, in every other place. */
  spectrum(): number[] {
    const shape = this.unit.code === 'clover' ? [1, 1, 1, 1] : [0.3, 1, 0.95, 0.25];
    const active = this.hearsSignal || this.unit.code !== 'clover';
    return Array.from({ length: 8 }, (_, place) => {
      if (active && place % 2 === 0) return 0;
      const signalDb = this.hearsSignal ? (shape[place >> 1] ?? 0) * (this.snrDb(0) + 20) : 0;
      return halfDb(NOISE_DB + signalDb + 3 * this.drift(700, place));
    });
  }

  offset(): number {
    return this.hearsSignal && !this.links.station.sending ? Math.round(12 * this.drift(9000, 0)) & 0xff : 0;
  }

  /** The words of $8072. */
  statistics(): number[] {
    const { sent, received } = this.links.lastBlock;
    return [received, sent].flatMap((blockBytes, end) => {
      if (!this.hearsSignal) return [halfDb(NOISE_DB), 0, 0, 0, 0, 0, 0];
      const snrDb = this.snrDb(end);
      const offsetHz = Math.round((end ? -4 : 4) * this.drift(9000, 0));
      const throughput = Math.round((blockBytes * 1000) / ARQ_MODES.clover.cycleMs);
      const strain = Math.round(32 - snrDb);
      return [
        halfDb(NOISE_DB + snrDb),
        halfDb(snrDb),
        halfDb(snrDb - 18),
        offsetHz & 0xff,
        throughput,
        20 + strain,
        2 * strain,
      ];
    });
  }

  private snrDb(end: number): number {
    return 24 + 5 * this.drift(6000, end);
  }

  /** A slow fade between -1 and 1 that is the same in every run. */
  private drift(periodMs: number, seed: number): number {
    const angle = this.unit.context.clock.nowMs() / periodMs + seed * 2.4;
    return 0.7 * Math.sin(angle) + 0.3 * Math.sin(3.7 * angle);
  }

  private reportMeters(): void {
    const { unit } = this;
    const nowMs = unit.context.clock.nowMs();
    if (nowMs - this.reportedMs < REPORT_INTERVAL_MS) return;
    this.reportedMs = nowMs;
    if (unit.code === 'clover' && unit.isOn(0x41))
      unit.say(0x70, ...this.spectrum(), 0x72, ...this.statistics());
    if (unit.code !== 'clover' && unit.isOn(0x4d)) unit.say(0x7e, this.offset());
  }

  private copiesClover(signal: HalSignal): boolean {
    const { from, to } = signal.sender instanceof HalStation ? signal.sender.caption : signal;
    if (signal.isCq) this.lastCq = from;
    if (signal.mode === 'clover-fec') {
      if (from) this.announce(0x21, from);
      return true;
    }
    if (this.unit.isOn(0x4a)) {
      if (from) this.announce(signal.isCq ? 0x26 : 0x22, from);
      else if (to && to !== this.unit.call(0x13)) this.announce(0x28, to);
    }
    return this.unit.isOn(0x48);
  }

  private copiesFsk({ mode, to }: HalSignal): boolean {
    const { unit } = this;
    const wanted = mode === 'amtor-fec' ? unit.isOn(0xc7) : mode === 'pactor-fec' || unit.isOn(0x48);
    if (!wanted || (to && to !== unit.call(0x90) && to !== unit.call(0x92))) return false;
    if (to) this.announce(0x2c, to);
    else this.announce(0x2e, String.fromCharCode(FSK_SIGNALS[mode] ?? 0));
    return true;
  }

  private announce(code: number, text: string): void {
    const announcement = `${code} ${text}`;
    if (announcement !== this.lastAnnounced) this.unit.sayString(code, text);
    this.lastAnnounced = announcement;
  }
}

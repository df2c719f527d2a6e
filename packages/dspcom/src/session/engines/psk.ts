import { RigportError, sleep, type Alphabet } from '@rigport/core';
import type { UnitMode } from '../../description/modes.js';
import { firstNumber, hasNumber, terminalAlphabet } from '../../protocol/hf-terminal.js';
import { requireSettingsKept } from '../stock.js';
import { lineFault } from '../../port/port.js';
import type { Unit } from '../unit.js';
import type { Engine, Keying } from './engine.js';

const SENDING_POLL_MS = 150;
/** An answer can't be told from received text, so an idle unit is asked only after this much silence. */
const IDLE_POLL_MS = 5000;
/** The closing carrier, by which receivers mute. */
const POSTAMBLE_MS = 1100;
/** The longest varicode character. */
const CHARACTER_MS = 400;
const MAX_CENTER_HZ = 2300;
/** A unit that starts in one of these shows the same prompt as before. */
const RTTY_MENU_MODES: readonly UnitMode[] = ['baudot', 'ascii', 'demodulator', 'psk31'];

/** PSK31, which exists in terminal mode only: text goes in and out as it is, and `BUFFER` gives the progress. */
export class PskEngine implements Engine, Keying {
  readonly dialect = 'hf-terminal';
  readonly keying: Keying = this;
  readonly windowBytes = 64;
  readonly stallMs = 10_000;

  private receiving = false;
  private lastHeardMs = 0;
  /** Written and not yet known to have left the buffer. */
  private bufferedBytes = 0;
  /** Since when the last character to leave the buffer may be on the air, where a restart can still cut it off. */
  private lastBeganMs?: number;

  constructor(
    private readonly unit: Unit,
    private readonly mode: 'psk31' | 'qpsk31',
  ) {}

  get alphabet(): Alphabet {
    return terminalAlphabet('PSK31', this.unit.controlCharacters);
  }

  get pollMs(): number {
    return this.bufferedBytes > 0 || this.lastBeganMs !== undefined ? SENDING_POLL_MS : IDLE_POLL_MS;
  }

  async enter(): Promise<void> {
    await this.silence();
    await requireSettingsKept(this.unit);
    await this.unit.identify('itself');
    await this.unit.navigator.reach('hf-terminal');
    await this.select();
    this.receiving = true;
  }

  leave(): void {
    this.receiving = false;
  }

  refresh(): Promise<void> {
    return this.enter();
  }

  async verify(): Promise<void> {
    const { navigator, powerUpMode = 'psk31' } = this.unit;
    await (navigator.prompts && !RTTY_MENU_MODES.includes(powerUpMode) ? this.unsentBytes() : this.enter());
  }

  unasked(text: string): void {
    if (!this.receiving) return;
    this.lastHeardMs = this.unit.port.clock.nowMs();
    this.unit.received(text);
  }

  async poll(): Promise<void> {
    const { unit } = this;
    if (this.receiving && unit.port.clock.nowMs() - this.lastHeardMs < IDLE_POLL_MS) return;
    const askedAtMs = unit.port.clock.nowMs();
    const unsentBytes = await this.unsentBytes();
    if (unsentBytes > this.bufferedBytes)
      throw new RigportError('protocol', 'the DSPCOM holds more text than it was given');
    const begunBytes = this.bufferedBytes - unsentBytes;
    if (begunBytes > 0) {
      unit.sender.confirm(this.lastBeganMs === undefined ? begunBytes - 1 : begunBytes);
      this.lastBeganMs = unit.port.clock.nowMs();
    } else if (this.lastBeganMs !== undefined && askedAtMs - this.lastBeganMs >= CHARACTER_MS) {
      unit.sender.confirm(1);
      this.lastBeganMs = undefined;
    }
    this.bufferedBytes = unsentBytes;
    this.lastHeardMs = unit.port.clock.nowMs();
  }

  async key(signal: AbortSignal): Promise<void> {
    const { unit } = this;
    signal.throwIfAborted();
    this.receiving = false;
    unit.transmitting = true;
    await unit.port.send(unit.controlCharacters.break);
  }

  async write(data: string, signal: AbortSignal): Promise<void> {
    await this.poll();
    signal.throwIfAborted();
    this.bufferedBytes += data.length;
    await this.unit.port.converse(data, { answerMs: 0 });
  }

  /** Only host mode can confirm that the transmitter is off. */
  async unkey(signal: AbortSignal): Promise<void> {
    const { unit } = this;
    await unit.port.send(unit.controlCharacters.changeover);
    await sleep(unit.port.clock, POSTAMBLE_MS, signal);
    await this.silence();
    unit.transmitting = false;
    await this.enter();
  }

  async silence(): Promise<void> {
    this.receiving = false;
    this.bufferedBytes = 0;
    this.lastBeganMs = undefined;
    await this.unit.silenceHf();
  }

  private async select(): Promise<void> {
    await this.unit.terminal.sayIn('R', 'PSK31');
    await this.unit.terminal.say(this.mode === 'qpsk31' ? 'QPSK' : 'BPSK');
    await this.applyTone();
    this.lastHeardMs = this.unit.port.clock.nowMs();
  }

  /** Only a chosen tone is known: asked for it, the unit may tell RTTY's. */
  private async applyTone(): Promise<void> {
    const {
      chosenTones: { markHz },
      settings,
      terminal,
    } = this.unit;
    if (markHz !== undefined && markHz > MAX_CENTER_HZ)
      throw new RigportError('invalid-argument', `markHz is at most ${MAX_CENTER_HZ} Hz in PSK31`);
    if (markHz !== undefined) await terminal.set(['CENTER'], String(markHz), 'R');
    settings.learn('markHz', markHz);
    settings.learn('spaceHz', undefined);
  }

  private unsentBytes(): Promise<number> {
    const { terminal, navigator, policy } = this.unit;
    return policy.essential('BUFFER', async () => {
      const answer = await terminal.say('BUFFER', hasNumber);
      const count = firstNumber(answer);
      if (count !== undefined && (terminal.menu ?? 'R') === 'R') return count;
      if (count !== undefined) throw navigator.noteRestart();
      return navigator.recoverFrom(lineFault('BUFFER', answer));
    });
  }
}

import { RigportError, sleep, type Alphabet } from '@rigport/core';
import { AMTOR, AMTOR_WITH_LOWER_CASE, ASCII, BAUDOT, MORSE } from '../../description/alphabets.js';
import { encodeDigit, modeCode } from '../../protocol/hf-host.js';
import { SETTINGS } from '../../description/settings.js';
import { borrowFlag } from '../stock.js';
import type { Unit } from '../unit.js';
import { BUSY_POLL_MS, type Keying } from './engine.js';
import { HfEngine, strayTransmission } from './hf-engine.js';

/** Leaves room for the phasing that opens a broadcast, and for a Morse identification. */
const STALL_MS = 30_000;
/** How much longer than the character itself its echo may take. */
const ECHO_MS = 1000;
/** The longest character, with the pause behind it. */
const MORSE_DOTS = 24;
const UNKEY_POLLS = 250;

/** The modes that send to whoever listens. */
abstract class BroadcastEngine extends HfEngine implements Keying {
  readonly keying: Keying = this;
  readonly stallMs = STALL_MS;
  /** The longest that one character is on the air. */
  protected abstract readonly characterMs: number;
  protected keyed = false;

  override async enter(): Promise<void> {
    this.keyed = false;
    await super.enter();
  }

  async poll(): Promise<void> {
    const isLastOver = this.unit.port.clock.nowMs() - this.buffers.lastAdvanceMs >= this.characterMs;
    const { sending, linked } = await this.status();
    if (isLastOver || !sending) this.buffers.prove();
    if (!this.keyed) this.noteUnbidden(sending || linked);
    await this.buffers.receive(await this.unit.host.count('br'));
    await this.buffers.follow(this.characterMs + ECHO_MS);
  }

  async key(signal: AbortSignal): Promise<void> {
    // Stopping clears the receive buffer too.
    await this.buffers.receiveAll();
    signal.throwIfAborted();
    this.keyed = this.unit.transmitting = true;
    await this.startSending();
  }

  async unkey(signal: AbortSignal): Promise<void> {
    const { unit } = this;
    for (let polls = 0; ; polls++) {
      // Every time, since a damaged command may have been acknowledged as another.
      await this.stopSending();
      if (!(await this.status()).sending) break;
      if (polls === UNKEY_POLLS) throw new RigportError('protocol', 'the DSPCOM did not return to receiving');
      await sleep(unit.port.clock, BUSY_POLL_MS, signal);
    }
    await this.resume?.();
    this.keyed = unit.transmitting = false;
  }

  protected noteUnbidden(onAir: boolean): void {
    if (onAir) throw strayTransmission();
  }

  protected startSending(): Promise<void> {
    return this.unit.host.tell('et');
  }

  protected async stopSending(): Promise<void> {
    // It is repeated rather than waited for.
    await this.unit.host.ask('er', 'ack', { isDue: false });
  }

  /** After a transmission. */
  protected resume?(): Promise<void>;
}

export class RttyEngine extends BroadcastEngine {
  readonly alphabet: Alphabet;

  constructor(
    unit: Unit,
    private readonly mode: 'baudot' | 'ascii',
  ) {
    super(unit, true);
    this.alphabet = mode === 'baudot' ? BAUDOT : ASCII;
  }

  /** A shift and a character in Baudot, and more than a character in ASCII. */
  protected get characterMs(): number {
    return (15 * 1000) / (this.unit.settings.get('baud') ?? SETTINGS.baud.minimum);
  }

  protected async select(): Promise<void> {
    const isSwapped = this.unit.settings.get('baudotCode') === 7;
    await this.unit.host.tell('mm', modeCode((this.mode === 'baudot') === isSwapped ? 'ascii' : 'baudot'));
    await this.unit.identify('itself');
  }
}

/** AMTOR FEC and PACTOR unproto. They are received in the listen modes, which also copy other stations' links. */
export class FecEngine extends BroadcastEngine {
  protected readonly characterMs = 1000;

  constructor(
    unit: Unit,
    private readonly mode: 'amtor-fec' | 'pactor-fec',
  ) {
    super(unit, true);
  }

  get alphabet(): Alphabet {
    return this.mode === 'pactor-fec' ? ASCII : amtorAlphabet(this.unit);
  }

  protected async select(): Promise<void> {
    await this.unit.identify('alias');
    await this.unit.host.tell(this.mode === 'pactor-fec' ? 'mp' : 'ma');
    await this.unit.host.tell('ml');
  }

  protected override async startSending(): Promise<void> {
    await this.unit.identify('itself');
    await this.unit.host.tell(this.mode === 'pactor-fec' ? 'et' : 'mf');
  }

  protected override resume(): Promise<void> {
    return this.select();
  }
}

/** The unit keys as soon as it has text, and has no PTT to switch. */
export class CwEngine extends BroadcastEngine {
  readonly alphabet = MORSE;

  constructor(unit: Unit) {
    super(unit, false);
  }

  private get paddle(): boolean {
    return this.unit.settings.get('cwPaddle') === true;
  }

  protected get characterMs(): number {
    return (MORSE_DOTS * 1200) / (this.unit.settings.get('wpm') ?? SETTINGS.wpm.minimum);
  }

  /** The flag for decoding is set here, since in other modes it may not read back. */
  protected async select(): Promise<void> {
    await this.unit.host.tell('mm', modeCode(this.paddle ? 'cw-paddle' : 'cw'));
    await borrowFlag(this.unit, 'cwDecode', this.unit.settings.get('cwDecode') ?? true);
  }

  protected override noteUnbidden(onAir: boolean): void {
    if (this.paddle) this.unit.transmitting = onAir;
    else super.noteUnbidden(onAir);
  }

  protected override async startSending(): Promise<void> {
    if (!this.paddle) return;
    await this.unit.host.tell('mm', modeCode('cw'));
    // What the operator sent by hand may be in the echo buffer.
    await this.buffers.reset();
  }

  protected override stopSending(): Promise<void> {
    return Promise.resolve();
  }

  protected override async resume(): Promise<void> {
    if (this.paddle) await this.select();
  }
}

/** FAX and the voice filters, whose signals never pass this port. A FAX program on the AUX port keys by itself. */
export class AudioEngine extends HfEngine {
  readonly alphabet = ASCII;

  constructor(
    unit: Unit,
    private readonly mode: 'fax' | 'voice',
  ) {
    super(unit, false);
  }

  async poll(): Promise<void> {
    this.unit.transmitting = (await this.status()).sending;
  }

  protected async select(): Promise<void> {
    const { host, settings } = this.unit;
    await host.tell('mm', modeCode(this.mode));
    if (this.mode === 'fax') return;
    const filter = SETTINGS.voiceFilter.enum.indexOf(settings.get('voiceFilter') ?? 'bypass');
    await host.tell('mv', encodeDigit(filter));
  }
}

export function amtorAlphabet({ settings }: Unit): Alphabet {
  return settings.get('amtorLowerCase') ? AMTOR_WITH_LOWER_CASE : AMTOR;
}

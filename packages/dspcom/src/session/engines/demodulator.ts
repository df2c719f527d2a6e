import { ASCII } from '../../description/alphabets.js';
import { UNIT_MODES } from '../../description/modes.js';
import { twiceAlike } from '../../port/port.js';
import type { Unit } from '../unit.js';
import type { Engine } from './engine.js';
import { RttyEngine } from './hf-text.js';

/**
 * The demodulator of §6, which puts RTTY's bits on the other socket's RTS pin. The manual names no command for it, so
 * it becomes the standby mode for as long as it takes to go to standby.
 */
export class DemodulatorEngine implements Engine {
  readonly dialect = 'hf-terminal';
  readonly alphabet = ASCII;
  readonly pollMs = 5000;

  /** It works with RTTY's speed and tones. */
  private readonly rtty: RttyEngine;

  constructor(private readonly unit: Unit) {
    this.rtty = new RttyEngine(unit, 'baudot');
  }

  async enter(): Promise<void> {
    const { navigator, terminal } = this.unit;
    await this.rtty.enter();
    await navigator.reach('hf-terminal');
    const standby = await twiceAlike(() => terminal.number('K', 'SSTBY'));
    try {
      await terminal.set(['SSTBY'], String(UNIT_MODES.indexOf('demodulator')));
      await terminal.say('STANDBY');
    } finally {
      await terminal.set(['SSTBY'], String(standby));
    }
  }

  refresh(): Promise<void> {
    return this.enter();
  }

  verify(): Promise<void> {
    return this.poll();
  }

  /** Entering leaves the K menu selected, and a restart most often another. */
  async poll(): Promise<void> {
    const { navigator, terminal } = this.unit;
    await terminal.say('BUFFER', Boolean);
    if ((terminal.menu ?? 'K') !== 'K') throw navigator.noteRestart();
  }

  silence(): Promise<void> {
    return this.unit.silenceHf();
  }
}

import { requireTransmittable, RigportError, transmitFrequencyHz } from '@rigport/core';
import { FREQUENCY } from '../common/frequencies.js';
import { KEY } from './codec.js';
import { DELIMITER, isStatusCharacter } from './responses.js';
import type { Parts } from './settings.js';

/** The manual names no time. */
const TUNING_LIMIT_MS = 15_000;
const CHECK_EVERY_MS = 500;
/** A move by more than this fraction counts as a change of band. */
const BAND_WIDTH = 0.05;

/** KEY and UNKEY are defined for every mode but the two for Morse (§4.4.1). */
export function requireKeyable(modeName: string | undefined): void {
  if (modeName !== 'CW' && modeName !== 'MCW') return;
  throw new RigportError(
    'rejected',
    `in ${modeName} the radio is keyed by its Morse key input, not by command`,
  );
}

/** The ways to transmit: key, tuner and alarm. The session ends them. */
export class Transmitter {
  private tunedForHz = 0;
  /** A late response has been heard during this tuning, and the next `>` is its end. */
  private inResponse = false;

  constructor(private readonly parts: Parts) {
    const { session, settings } = parts;
    session.link.on('character', (character) => {
      if (isStatusCharacter(character)) return;
      if (character === DELIMITER && !this.inResponse) session.activities.end('tuner');
      this.inResponse = character !== DELIMITER;
    });
    session.on('transmitterSwitchedOff', () => settings.learn('transmitter', false));
  }

  /** 0 when unknown. */
  private get frequencyHz(): number {
    const { tuning } = this.parts.status.state;
    return tuning ? transmitFrequencyHz(FREQUENCY, tuning) : 0;
  }

  private get bandHasChanged(): boolean {
    const { frequencyHz, tunedForHz } = this;
    return frequencyHz > 0 && Math.abs(frequencyHz - tunedForHz) > BAND_WIDTH * tunedForHz;
  }

  key(): Promise<void> {
    const { session, status } = this.parts;
    const prepare = this.preparation(true);
    return session.runKeying(async (signal) => {
      requireKeyable(status.state.mode?.name);
      await prepare(signal);
      signal.throwIfAborted();
      // Begun first, because a KEY whose ACK is lost has still keyed.
      session.activities.begin('key');
      await session.link.press(KEY.key, { signal });
    });
  }

  standBy(mayTune: boolean): Promise<void> {
    return this.parts.session.runKeying(this.preparation(mayTune));
  }

  tune(): Promise<void> {
    const { session } = this.parts;
    let tuning: (() => Promise<void>) | undefined;
    return session.runKeying(async (signal) => {
      if (!tuning) {
        session.activities.requireNotTransmitting('tune');
        await this.switchOn(signal);
        tuning = this.tuning(signal);
      }
      await tuning();
    });
  }

  startAlarm(kind: 'sendAlarm' | 'testAlarm'): Promise<void> {
    const { session } = this.parts;
    return session.runKeying(async (signal) => {
      if (kind === 'sendAlarm') await this.switchOn(signal);
      session.activities.begin('alarm');
      await session.link.press(KEY[kind], { signal });
    });
  }

  /** STOP ALARM is sent even if the alarm is not ours. */
  async stopAlarm(): Promise<void> {
    const { session } = this.parts;
    const ours = session.activities.has('alarm');
    await session.unkey();
    if (!ours) await session.run(() => session.link.press(KEY.stopAlarm), { priority: 'urgent' });
  }

  /** Switches the transmitter on and, if `autoTune` asks for it, tunes. It may be run again after a fault. */
  private preparation(mayTune: boolean): (signal: AbortSignal) => Promise<void> {
    const { settings, status } = this.parts;
    let tuning: (() => Promise<void>) | undefined;
    return async (signal) => {
      await this.switchOn(signal);
      if (mayTune && settings.get('autoTune') && this.bandHasChanged && !status.state.transmitting) {
        tuning ??= this.tuning(signal);
      }
      await tuning?.();
    };
  }

  private async switchOn(signal: AbortSignal): Promise<void> {
    const { session, panel, settings, status } = this.parts;
    session.activities.requireNoScan('memory-scan');
    // After a step through the scan buffer, the two units disagree about the frequency until one is entered (§4.4.2.2).
    if (!panel.held.has('transmitHz')) session.activities.requireNoScan('buffer-scan');
    requireTransmittable(FREQUENCY, status.state.tuning);
    await panel.ensure('transmitter', KEY.transmitterOn);
    settings.learn('transmitter', true);
    signal.throwIfAborted();
  }

  /** One tuning. Called again after a fault, it goes on waiting rather than start a second. */
  private tuning(signal: AbortSignal): () => Promise<void> {
    const { session } = this.parts;
    const { link, activities, context } = session;
    const isOver = () => signal.aborted || !activities.has('tuner');
    let deadlineMs: number | undefined;
    return async () => {
      if (deadlineMs === undefined) {
        deadlineMs = context.clock.nowMs() + TUNING_LIMIT_MS;
        this.tunedForHz = 0;
        this.inResponse = false;
        activities.begin('tuner');
        await link.press(KEY.tuneAntenna, { signal });
      }
      while (!(await link.until(isOver, CHECK_EVERY_MS))) {
        if (context.clock.nowMs() >= deadlineMs) await this.abandonTuning();
        await session.keepAlive();
      }
      signal.throwIfAborted();
      link.settle();
      this.tunedForHz = this.frequencyHz;
    };
  }

  private async abandonTuning(): Promise<never> {
    const { session } = this.parts;
    await session.endTuningAndAlarm();
    // If its last word was lost, the radio says nothing more until it has an ACK.
    session.link.acknowledge();
    throw new RigportError(
      'timeout',
      `the radio did not finish tuning within ${TUNING_LIMIT_MS / 1000} s, so its transmitter was switched off; check the tuner`,
    );
  }
}

import { requireTransmittable, RigportError, transmitFrequencyHz } from '@rigport/core';
import { FREQUENCY } from '../../common/description/frequencies.js';
import { isMorse, KEY } from '../protocol/commands.js';
import type { Dial } from '../session/dial.js';
import { requireKeyable } from './mode.js';
import { DELIMITER, isSubstance } from '../protocol/responses.js';
import type { Parts } from '../session/parts.js';

/** The manual names no time. */
const TUNING_LIMIT_MS = 15_000;
const CHECK_EVERY_MS = 500;
/** A move by more than this fraction counts as a change of band. */
const BAND_WIDTH = 0.05;

/** The ways to transmit: key, tuner and alarm. The session ends them. */
export class Transmitter {
  private tunedForHz = 0;
  /** A late response has been heard during this tuning, and the next `>` is its end. */
  private inResponse = false;

  constructor(
    private readonly parts: Parts,
    private readonly dial: Dial,
  ) {
    const { session, settings } = parts;
    session.port.on('character', (character) => {
      if (!isSubstance(character)) return;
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
      await session.port.confirm(KEY.key, { signal });
      await this.dial.restoreAgc();
    });
  }

  standBy(mayTune: boolean): Promise<void> {
    const prepare = this.preparation(mayTune);
    return this.parts.session.runKeying((signal) => prepare(signal).then(() => this.dial.restoreAgc()));
  }

  async ascertain(): Promise<void> {
    const { status } = this.parts;
    // KEY is refused in these modes, which a client should hear at once. All else that transmits makes sure for itself.
    if (!isMorse(status.state.mode?.name)) await this.dial.run(() => this.dial.ascertain());
  }

  /** With the transmitter off, the PTT wire does nothing. */
  async cutOff(): Promise<void> {
    const { session, panel, settings } = this.parts;
    const switchOff = () => panel.ensure('transmitter', KEY.transmitterOff);
    await Promise.all([session.unkey(), session.run(switchOff, { priority: 'urgent' })]);
    settings.learn('transmitter', false);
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
      await this.dial.restoreAgc();
    });
  }

  startAlarm(kind: 'sendAlarm' | 'testAlarm'): Promise<void> {
    const { session } = this.parts;
    return session.runKeying(async (signal) => {
      await (kind === 'sendAlarm' ? this.switchOn(signal) : this.dial.ascertain());
      await session.provePriority();
      session.activities.begin('alarm');
      await session.port.confirm(KEY[kind], { signal });
      await this.dial.restoreAgc();
    });
  }

  /** STOP ALARM is sent even if the alarm is not ours. */
  async stopAlarm(): Promise<void> {
    const { session } = this.parts;
    const ours = session.activities.has('alarm');
    await session.unkey();
    if (!ours) await session.run(() => session.port.press(KEY.stopAlarm), { priority: 'urgent' });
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
    requireTransmittable(FREQUENCY, status.state.tuning);
    await this.dial.ascertain();
    // After a step through the scan buffer, the two units disagree about the frequency until one is entered (§4.4.2.2).
    if (!panel.held.has('transmitHz')) session.activities.requireNoScan('buffer-scan');
    await panel.ensure('transmitter', KEY.transmitterOn);
    settings.learn('transmitter', true);
    signal.throwIfAborted();
  }

  /** One tuning. Called again after a fault, it goes on waiting rather than start a second. */
  private tuning(signal: AbortSignal): () => Promise<void> {
    const { session } = this.parts;
    const { port, activities } = session;
    const isOver = () => signal.aborted || !activities.has('tuner');
    let deadlineMs: number | undefined;
    return async () => {
      if (deadlineMs === undefined) {
        await session.provePriority();
        deadlineMs = port.clock.nowMs() + port.patienceMs(TUNING_LIMIT_MS);
        this.tunedForHz = 0;
        this.inResponse = false;
        activities.begin('tuner');
        await port.press(KEY.tuneAntenna, { signal });
      }
      while (!(await port.until(isOver, CHECK_EVERY_MS))) {
        if (port.clock.nowMs() >= deadlineMs) await this.abandonTuning();
        await session.keepAlive();
      }
      signal.throwIfAborted();
      port.settle();
      this.tunedForHz = this.frequencyHz;
    };
  }

  private async abandonTuning(): Promise<never> {
    const { session } = this.parts;
    await session.endTuningAndAlarm();
    // If its last word was lost, the radio says nothing more until it has an ACK.
    session.port.acknowledge();
    throw new RigportError(
      'timeout',
      `the radio did not finish tuning within ${session.port.patienceMs(TUNING_LIMIT_MS) / 1000} s, so its transmitter was switched off; check the tuner`,
    );
  }
}

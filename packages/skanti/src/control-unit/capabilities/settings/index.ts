import { ignore, RigportError, SettingStore, type ReadingPurpose } from '@rigport/core';
import { ENTRY_UNIT_HZ } from '../../../common/description/frequencies.js';
import { requireAgcAllowed } from '../../../common/description/modes.js';
import { BFO_HZ } from '../../../common/description/specs.js';
import { AGC_KEYS, KEY, POWER_KEYS, SWITCH_KEYS, tuningStepKeys } from '../../protocol/commands.js';
import { MAX_VOLUME } from '../../description/index.js';
import { PortError } from '../../port/errors.js';
import type { Meter } from './meter.js';
import { ask } from '../../session/queries.js';
import { BFO, type MeterReading } from '../../protocol/responses.js';
import type { Parts, SkantiReadings, SkantiSettings, Store } from '../../session/parts.js';

const MAX_BFO_STEPS = (BFO_HZ.maximum - BFO_HZ.minimum) / ENTRY_UNIT_HZ + 2;

export function createSettings(parts: Omit<Parts, 'settings'>, meter: Meter): Store {
  const { session, panel, status, identity } = parts;
  const write = (name: keyof SkantiSettings, keys: string) =>
    session.run(() => panel.ensure(name, keys)).then(ignore);
  const toggle = (name: keyof typeof SWITCH_KEYS) => (on: boolean) =>
    write(name, SWITCH_KEYS[name][on ? 'on' : 'off']);
  const onlyRemembered = () => undefined;

  async function readMeter(purpose: ReadingPurpose): Promise<MeterReading | null> {
    if (purpose === 'asked') return meter.read('single');
    const polling = settings.get('meterPolling');
    const allowed = polling === 'always' || (polling === 'keyed' && status.state.transmitting);
    return allowed && !meter.heldOff ? meter.read('continuous') : null;
  }

  const settings: Store = new SettingStore<SkantiSettings, SkantiReadings>(
    () => identity.description,
    {
      extraWaitMs: (waitMs) => void (session.port.extraWaitMs = waitMs),
      meterPolling: onlyRemembered,
      autoTune: onlyRemembered,
      volumeReversed: onlyRemembered,
      fineTuning: (enabled) => identity.describe({ fineTuning: enabled }),
      transmitter: toggle('transmitter'),
      duplex: toggle('duplex'),
      preamp: toggle('preamp'),
      attenuator: toggle('attenuator'),
      speaker: toggle('speaker'),
      squelch: toggle('squelch'),
      power: (power) => write('power', POWER_KEYS[power]),
      dimmer: (level) => write('dimmer', `${KEY.setDimmer}${level}${KEY.enter}`),
      tuningStep: (step) => write('tuningStep', tuningStepKeys(step)),
      bfoHz: (targetHz) => stepBfoTo({ ...parts, settings }, targetHz),
      volume(volume) {
        const parameter = settings.get('volumeReversed') ? volume : MAX_VOLUME - volume;
        return write('volume', `${KEY.setVolume}${parameter}${KEY.enter}`);
      },
      agc: (agc) =>
        session.run(async () => {
          if (agc !== 'on') requireAgcAllowed(status.state.mode, agc);
          await panel.ensure('agc', AGC_KEYS[agc]);
        }),
    },
    {
      meter: readMeter,
      signalStrength: async (purpose) => (await readMeter(purpose))?.receiveStrength ?? null,
      configuration: async () => (await identity.read()) ?? null,
    },
  );
  return settings;
}

/** Within an operation: one step, and the frequency that the radio then reports. */
export async function stepBfo({ session, panel, settings }: Parts, key: string): Promise<number> {
  panel.held.delete('bfoHz');
  const { meaning: bfoHz } = await ask(session, key, BFO, true);
  settings.learn('bfoHz', bfoHz);
  if (bfoHz === undefined) throw new PortError('unanswered', key);
  panel.held.set('bfoHz', bfoHz);
  return bfoHz;
}

/** A step may be repeated here, since each response says where the BFO has got to. */
async function stepBfoTo(parts: Parts, targetHz: number): Promise<void> {
  const { session, panel, settings } = parts;
  for (let steps = 0; steps < MAX_BFO_STEPS; steps++) {
    const arrived = await session.run(async () => {
      const heldHz = panel.held.get('bfoHz');
      if (heldHz === targetHz) return true;
      const bfoHz = await stepBfo(parts, (settings.get('bfoHz') ?? 0) > targetHz ? KEY.bfoDown : KEY.bfoUp);
      if (bfoHz === heldHz) throw new RigportError('rejected', `the BFO goes no further than ${bfoHz} Hz`);
      return bfoHz === targetHz;
    });
    if (arrived) return;
  }
  throw new RigportError('protocol', `the BFO's steps never reach ${targetHz} Hz`);
}

import { RigportError, type Probe, type ProbeContext, type Ptt } from '@rigport/core';
import type { FrequencyPair } from '../../common/description/channels.js';
import { MAX_VOLUME, type TuningStep } from '../description/index.js';
import { frequencyEntry, KEY, tuningStepKeys } from '../protocol/commands.js';
import { CONFIGURATION } from '../protocol/responses.js';
import type { Dial } from '../session/dial.js';
import { Transcript } from '../session/queries.js';
import { selectMode } from './mode.js';
import type { Meter } from './settings/meter.js';

/** A simplex working frequency, which a set that is limited to marine bands takes too. */
const TRIAL_HZ = 4_146_000;
const AMATEUR_HZ = 14_100_000;
const RESTING_HZ = 2_182_000;
const SETTLING_MS = 1000;
const [LOUD, QUIET] = [35, 65];

export function createProbes(dial: Dial, meter: Meter, ptt: Ptt): Record<string, Probe> {
  const { session, panel, status, settings } = dial.parts;
  const { port } = session;
  let isAtRest = false;

  /** Past the driver's own checks, which take for granted what is being asked. */
  const enter = (keys: string, frequencyHz: number) =>
    dial.run(() => {
      panel.held.clear();
      return panel.enter(frequencyEntry(keys, frequencyHz));
    });
  async function enterEach({ receiveHz, transmitHz }: FrequencyPair) {
    await enter(KEY.receiver, receiveHz);
    await enter(KEY.transmitter, transmitHz);
  }
  const selectStep = (rate: TuningStep) => panel.enter(tuningStepKeys(rate).trimEnd());
  const step = (rate: TuningStep, key: string) =>
    dial.run(panel.once(() => selectStep(rate).then(() => port.confirm(key))));

  /** Finds where the dial is, and has it put back there afterwards. */
  async function borrowDial(context: ProbeContext) {
    if (dial.entry.canReadBack) {
      await dial.run(() => dial.readBack());
    } else if (!isAtRest) {
      await session.release();
      await context.ask(
        'This radio cannot tell where its dial is. Note both frequencies and the tuning step, so that you can put them back at the end, and then set both to 2182 kHz.',
        { done: 'both show 2182' },
      );
      isAtRest = true;
    }
    const { receiveHz, transmitHz = receiveHz } = status.state.tuning ?? { receiveHz: RESTING_HZ };
    const { tuning } = status.state;
    context.afterwards(async () => {
      await enterEach({ receiveHz, transmitHz });
      status.report({ tuning });
    });
  }

  function borrowStep(context: ProbeContext) {
    const found = settings.get('tuningStep') ?? '100';
    context.afterwards(() => dial.run(() => selectStep(found)));
  }

  return {
    'state-report': async () => ((await dial.run(() => dial.entry.read())) ? 'yes' : 'no'),

    'command-in-response': () =>
      session.run(() =>
        Transcript.during(session, async (transcript) => {
          await port.press(KEY.readConfiguration);
          await transcript.listen(() => transcript.hasBegun, true);
          if (!transcript.hasBegun)
            throw new RigportError('unsupported', 'the radio does not tell its configuration');
          await port.press(KEY.enter);
          await transcript.listen(CONFIGURATION.isComplete);
          return CONFIGURATION.isComplete(transcript.text) ? 'continues' : 'ends';
        }),
      ),

    async 'joint-entry'(context) {
      await borrowDial(context);
      await enterEach({ receiveHz: TRIAL_HZ + 3000, transmitHz: TRIAL_HZ + 3000 });
      await enter(KEY.receiver + KEY.transmitter, TRIAL_HZ);
      return context.ask('How many of the two frequency displays show 4146.0?', {
        both: 'both',
        one: 'only one',
      });
    },

    async 'transmit-range'(context) {
      await borrowDial(context);
      await enter(KEY.transmitter, TRIAL_HZ);
      await enter(KEY.transmitter, AMATEUR_HZ);
      return context.ask("Does the transmitter's display show a steady 14100.0?", {
        general: 'yes',
        marine: 'no',
      });
    },

    async 'tuning-keys'(context) {
      await borrowDial(context);
      borrowStep(context);
      await enterEach({ receiveHz: TRIAL_HZ, transmitHz: TRIAL_HZ });
      await step('1000', KEY.tuneUp);
      return context.ask("What does the transmitter's display show?", { receiver: '4146.0', both: '4147.0' });
    },

    async 'fine-steps'(context) {
      await borrowDial(context);
      borrowStep(context);
      await enter(KEY.receiver, TRIAL_HZ);
      await step('10', KEY.tuneUp);
      // Stepping back leaves a radio that keeps its tens of hertz as it was, and the entry that follows clears any other.
      context.afterwards(() => step('10', KEY.tuneDown));
      await enter(KEY.receiver, TRIAL_HZ);
      return context.ask("What does the receiver's display show?", { cleared: '4146.00', kept: '4146.01' });
    },

    async volume(context) {
      const found = settings.get('volume');
      const send = (parameter: number) => dial.run(() => panel.enter(`${KEY.setVolume}${parameter}`));
      let isReversed = settings.get('volumeReversed');
      const warning =
        found === undefined ? ' This radio cannot tell its volume, which will be left halfway.' : '';
      await context.ask(`Turn the speaker on and the squelch off, so that you hear some noise.${warning}`, {
        done: 'I hear it',
      });
      const volume = found ?? Math.round(MAX_VOLUME / 2);
      context.afterwards(() => send(isReversed ? volume : MAX_VOLUME - volume));
      await send(QUIET);
      await context.ask('Listen to how loud it is.', { done: 'go on' });
      await send(LOUD);
      const answer = await context.ask('How has it changed?', {
        attenuation: 'it is louder',
        volume: 'it is quieter',
      });
      isReversed = answer === 'volume';
      return answer;
    },

    async 'audio-when-keyed'(context) {
      await borrowDial(context);
      const { mode } = status.state;
      const modeName =
        mode?.name ??
        (await context.ask('Which mode is lit on the panel?', {
          USB: 'USB',
          LSB: 'LSB',
          AM: 'AM',
          RTTY: 'TELEX',
          R3E: 'R3E',
          CW: 'CW',
          MCW: 'MCW',
        }));
      const power =
        settings.get('power') ??
        (await context.ask('Which power is lit?', {
          low: 'low',
          'medium-low': 'low and medium',
          medium: 'medium',
          'medium-full': 'medium and full',
          full: 'full',
        }));
      const transmitter = await context.ask('Is the transmitter switched on?', { on: 'yes', off: 'no' });
      context.afterwards(() => settings.set('transmitter', transmitter === 'on'));
      context.afterwards(() => settings.set('power', power));
      context.afterwards(() => selectMode(dial, modeName, mode?.passbandHz));

      await enterEach({ receiveHz: TRIAL_HZ, transmitHz: TRIAL_HZ });
      status.report({ tuning: { receiveHz: TRIAL_HZ } });
      await selectMode(dial, 'USB');
      await settings.set('power', 'low');
      const ready = await context.ask(
        "Play a steady tone into the radio's audio input, at the level that you transmit with. Does the transmitter's display show 4146.0?",
        { yes: 'yes, and the tone is playing', no: 'no' },
      );
      if (ready === 'no') throw new RigportError('rejected', 'the radio did not take 4146 kHz');
      const { transmitStrength } = await context.transmit(async (stopped) => {
        await ptt.set(true);
        await port.pause(SETTLING_MS);
        stopped.throwIfAborted();
        const reading = await meter.read('single');
        stopped.throwIfAborted();
        return reading;
      });
      return transmitStrength > 0 ? 'passes' : 'muted';
    },
  };
}

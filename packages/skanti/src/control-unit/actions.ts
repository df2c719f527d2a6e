import { RigportError, type ActionHandlers } from '@rigport/core';
import { voiceChannel } from '../common/description/channels.js';
import { parseScanPair } from '../common/description/frequencies.js';
import type { Scan } from './activities.js';
import { frequencyEntry, KEY, memoryEntry, RELATIVE_KEYS, scanBufferEntry, stepKeys } from './codec.js';
import { description } from './description.js';
import type { Dial } from './dial.js';
import { parseRawKeys, sendRawKeys } from './raw-keys.js';
import { SLOW_RESPONSE_MS } from './queries.js';
import { stepBfo, type Parts, type SkantiSettings } from './settings.js';
import type { Transmitter } from './transmitter.js';

export type SkantiActions = ActionHandlers<typeof description.actions>;

/** Those with a default are the driver's own. */
const RADIO_SETTINGS = (Object.keys(description.settings) as (keyof SkantiSettings)[]).filter(
  (name) => !('default' in description.settings[name]),
);

export function createActions(parts: Parts, dial: Dial, transmitter: Transmitter): SkantiActions {
  const { session, panel, settings, status } = parts;
  const { link, activities } = session;
  const enter = (keys: string) => session.run(() => panel.enter(keys));
  const forget = (name: keyof SkantiSettings) => {
    panel.forget(name);
    settings.learn(name, undefined);
  };
  const scan = (kind: Scan, send: () => Promise<void>) =>
    session.run(
      panel.once(() => {
        activities.requireNotTransmitting('scan');
        activities.requireNoScan('memory-scan');
        activities.begin(kind);
        return send();
      }),
    );

  return {
    async channel(number) {
      const tuning = voiceChannel(number);
      await dial.tune(tuning);
      await dial.selectMode('USB');
      return tuning;
    },
    'tune-up': () => dial.step(1),
    'tune-down': () => dial.step(-1),
    'select-2182': () => dial.jump(() => link.press(KEY.select2182), { receiveHz: 2_182_000 }),
    'select-500': () => dial.jump(() => link.press(KEY.select500), { receiveHz: 500_000 }),
    recall: (memory) => dial.jump(() => panel.enter(memoryEntry(KEY.recall, memory))),
    store: (memory) => dial.run(panel.once(() => panel.enter(memoryEntry(KEY.store, memory)))),
    'read-back': () =>
      dial.run(async () => {
        if (await dial.readBack(SLOW_RESPONSE_MS)) return;
        throw new RigportError('unsupported', 'the radio does not report its state; that needs software 92');
      }),

    async 'fill-scan'(...words) {
      const entry = scanBufferEntry(words.map(parseScanPair));
      await scan('buffer-scan', () => panel.enter(entry));
    },
    'step-scan': (steps = 1) =>
      scan('buffer-scan', () => {
        panel.held.clear();
        status.report({ tuning: undefined });
        return panel.enter(KEY.stepScan.repeat(1 + steps));
      }),
    // Begun again after a fault, this would be a step.
    'rewind-scan': () => dial.run(panel.once(() => panel.enter(KEY.stepScan))),
    'scan-memories': () =>
      scan('memory-scan', () => {
        dial.forget();
        return link.press(KEY.scan);
      }),
    async 'end-scan'() {
      activities.requireNotTransmitting('end a scan');
      await session.release();
    },

    'bfo-up': () => session.run(panel.once(() => stepBfo(parts, KEY.bfoUp))),
    'bfo-down': () => session.run(panel.once(() => stepBfo(parts, KEY.bfoDown))),
    'enter-bfo': (bfoHz) =>
      session.run(() => {
        forget('bfoHz');
        return panel.enter(frequencyEntry(KEY.setBfo, bfoHz));
      }),
    sensitivity: (steps) =>
      session.run(panel.once(() => link.press(stepKeys(KEY.sensitivityDown, KEY.sensitivityUp, steps)))),
    press: (name) =>
      session.run(
        panel.once(() => {
          forget(RELATIVE_KEYS[name].setting);
          return link.press(RELATIVE_KEYS[name].key);
        }),
      ),
    'set-time': (time) => enter(KEY.setTime + time.replace(':', '')),
    beep: () => session.run(panel.once(() => link.press(KEY.beep))),
    async reset() {
      if (activities.transmitting) await session.unkey();
      await session.run(panel.once(() => session.reset()));
      await session.start();
    },

    tune: () => transmitter.tune(),
    'send-alarm': () => transmitter.startAlarm('sendAlarm'),
    'test-alarm': () => transmitter.startAlarm('testAlarm'),
    'stop-alarm': () => transmitter.stopAlarm(),

    'set-option-register': (value) => enter(`${KEY.setOptionRegister}${value}`),
    'set-preset-register': (value) => enter(`${KEY.setPresetRegister}${value}`),
    'set-guard-register': (value) => enter(`${KEY.setGuardRegister}${value}`),
    keys: (...words) =>
      sendRawKeys(parts, parseRawKeys(words), () => {
        dial.forget();
        RADIO_SETTINGS.forEach(forget);
      }),
  };
}

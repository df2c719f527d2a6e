import { RigportError, type ActionHandlers } from '@rigport/core';
import { voiceChannel } from '../../../common/description/channels.js';
import { parseScanPair } from '../../../common/description/frequencies.js';
import type { Scan } from '../../session/activities.js';
import { frequencyEntry, KEY, memoryEntry, scanBufferEntry, stepKeys } from '../../protocol/commands.js';
import { RELATIVE_KEYS, type description } from '../../description/index.js';
import type { Dial } from '../../session/dial.js';
import { parseRawKeys, sendRawKeys } from './raw-keys.js';
import { stepDial, tune } from '../frequency.js';
import { selectMode } from '../mode.js';
import { stepBfo } from '../settings/index.js';
import type { Transmitter } from '../ptt.js';

export type SkantiActions = ActionHandlers<typeof description.actions>;

export function createActions(dial: Dial, transmitter: Transmitter): SkantiActions {
  const { parts } = dial;
  const { session, panel, status } = parts;
  const { port, activities } = session;
  const enter = (keys: string) => session.run(() => panel.enter(keys));
  const scan = (kind: Scan, send: () => Promise<void>) =>
    panel.runOnce(() => {
      activities.requireNotTransmitting('scan');
      activities.requireNoScan('memory-scan');
      activities.begin(kind);
      return send();
    });

  return {
    async channel(number) {
      const tuning = voiceChannel(number);
      await tune(dial, tuning);
      await selectMode(dial, 'USB');
      return tuning;
    },
    'tune-up': () => stepDial(dial, 1),
    'tune-down': () => stepDial(dial, -1),
    'select-2182': () => dial.jump(() => port.press(KEY.select2182), { receiveHz: 2_182_000 }),
    'select-500': () => dial.jump(() => port.press(KEY.select500), { receiveHz: 500_000 }),
    recall: (memory) => dial.jump(() => panel.enter(memoryEntry(KEY.recall, memory))),
    store: (memory) => dial.run(panel.once(() => panel.enter(memoryEntry(KEY.store, memory)))),
    'read-back': () =>
      dial.run(async () => {
        if (await dial.readBack()) return;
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
        return port.press(KEY.scan);
      }),
    async 'end-scan'() {
      activities.requireNotTransmitting('end a scan');
      await session.release();
    },

    'bfo-up': () => panel.runOnce(() => stepBfo(parts, KEY.bfoUp)),
    'bfo-down': () => panel.runOnce(() => stepBfo(parts, KEY.bfoDown)),
    'enter-bfo': (bfoHz) =>
      session.run(() => {
        dial.forgetSetting('bfoHz');
        return panel.enter(frequencyEntry(KEY.setBfo, bfoHz));
      }),
    sensitivity: (steps) =>
      panel.runOnce(() => port.press(stepKeys(KEY.sensitivityDown, KEY.sensitivityUp, steps))),
    press: (name) =>
      panel.runOnce(() => {
        dial.forgetSetting(RELATIVE_KEYS[name].setting);
        return port.press(RELATIVE_KEYS[name].key);
      }),
    'set-time': (time) => enter(KEY.setTime + time.replace(':', '')),
    beep: () => panel.runOnce(() => port.press(KEY.beep)),
    async reset() {
      if (activities.transmitting) await session.unkey();
      await panel.runOnce(() => session.reset());
      await session.start();
    },

    tune: () => transmitter.tune(),
    'send-alarm': () => transmitter.startAlarm('sendAlarm'),
    'test-alarm': () => transmitter.startAlarm('testAlarm'),
    'stop-alarm': () => transmitter.stopAlarm(),

    'set-option-register': (value) => enter(`${KEY.setOptionRegister}${value}`),
    'set-preset-register': (value) => enter(`${KEY.setPresetRegister}${value}`),
    'set-guard-register': (value) => enter(`${KEY.setGuardRegister}${value}`),
    keys: (...words) => sendRawKeys(dial, parseRawKeys(words)),
  };
}

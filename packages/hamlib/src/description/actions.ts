import type { ActionSpec } from '@rigport/core';

const CHANNEL = [{ name: 'channel', type: 'integer', minimum: 0, maximum: 99_999 }] as const;

const retuning = (operation: string, help: string) => ({ operation, help, effects: ['retunes'] }) as const;
/** Selecting a memory is enough to retune a radio that is in memory mode. */
const onMemory = (operation: string, help: string) => ({ ...retuning(operation, help), arguments: CHANNEL });

/** Hamlib's VFO operations. */
export const ACTIONS = {
  tune: { operation: 'TUNE', help: 'Run the antenna tuner, which transmits', effects: ['transmits'] },
  'step-up': retuning('UP', "Go up by the radio's tuning step"),
  'step-down': retuning('DOWN', "Go down by the radio's tuning step"),
  'band-up': retuning('BAND_UP', 'Go to the next band'),
  'band-down': retuning('BAND_DOWN', 'Go to the previous band'),
  left: retuning('LEFT', "Press the radio's left key"),
  right: retuning('RIGHT', "Press the radio's right key"),
  'copy-vfo': retuning('CPY', "Copy the radio's VFO to its other one"),
  'exchange-vfos': retuning('XCHG', "Exchange the contents of the radio's VFOs"),
  'toggle-vfo': retuning('TOGGLE', "Select the radio's other VFO"),
  recall: onMemory('TO_VFO', 'Tune to a memory'),
  store: { ...onMemory('FROM_VFO', 'Overwrite a memory with the dial'), dangerous: true },
  'clear-memory': { ...onMemory('MCL', 'Erase a memory'), dangerous: true },
} as const satisfies Record<string, ActionSpec & { operation: string }>;

/** A station does these itself, on the VFO B that its clients see, which outside split is not the radio's. */
export const LEFT_TO_THE_STATION = ['CPY', 'XCHG'];

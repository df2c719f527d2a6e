import type { SettingName, Store } from '../description/settings.js';

interface Parameter {
  readonly setting: SettingName;
  readonly command: string;
  /** The setting's units in one of the firmware's. */
  readonly step: number;
  /** Its name among the KISS commands. */
  readonly kiss?: 'txDelay' | 'persistence' | 'slotTime' | 'fullDuplex';
}

export const PACKET_PARAMETERS = [
  { setting: 'packetTxDelayMs', command: 'T', step: 10, kiss: 'txDelay' },
  { setting: 'packetPersistence', command: 'P', step: 1, kiss: 'persistence' },
  { setting: 'packetSlotTimeMs', command: 'W', step: 10, kiss: 'slotTime' },
  { setting: 'packetFullDuplex', command: '@D', step: 1, kiss: 'fullDuplex' },
  { setting: 'packetWindowFrames', command: 'O', step: 1 },
  { setting: 'packetRetries', command: 'N', step: 1 },
  { setting: 'packetRoundTripMs', command: 'F', step: 10 },
  { setting: 'packetAckDelayMs', command: '@T2', step: 10 },
  { setting: 'packetLinkCheckMs', command: '@T3', step: 10 },
] as const satisfies readonly Parameter[];

/** Those that have a value, in the firmware's units. */
export function knownParameters(settings: Store): (Parameter & { value: number })[] {
  return PACKET_PARAMETERS.flatMap((parameter) => {
    const value = settings.get(parameter.setting);
    return value === undefined ? [] : [{ ...parameter, value: Number(value) / parameter.step }];
  });
}

import type { LineSettings, SettingSpec, Value } from '@rigport/core';
import { highThenLow, textWords } from './codec.js';
import { commandNamed, COMMANDS, rateCode, type CommandName } from '../description/opcodes.js';
import { isLinkMode, MODES, PACTOR_TONES, USUAL_TONES } from '../description/modes.js';
import {
  CODE_BLOCK_BYTES,
  EFFICIENCIES_PERCENT,
  FILTER_BANDWIDTHS_HZ,
  FIRST_MODULATION_CODE,
  MODULATIONS,
  RTTY_BAUDS,
  SETTING_NAMES,
  SETTINGS,
  type KnownSettings,
} from '../description/settings.js';

/** All that the modem is to hold: the settings, and what the capabilities have asked for. */
export type Wanted = KnownSettings & {
  readonly answerCalls: boolean;
  readonly secondaryLine?: LineSettings;
};
type Arguments = Partial<Record<CommandName, readonly number[]>>;

const bit = (on: boolean, mask = 1) => (on ? mask : 0);
const placeIn = (list: readonly Value[], value: Value | undefined) => list.indexOf(value ?? '');
export const isCommand = (name: string): name is CommandName => Object.hasOwn(COMMANDS, name);

/** For a setting that is one command's argument and nothing more. */
function plainWords(name: CommandName, spec: SettingSpec, value: Value): number[] {
  if (spec.type === 'boolean') return [Number(value)];
  if (spec.enum) return [(commandNamed(name).range?.[0] ?? 0) + placeIn(spec.enum, value)];
  return spec.type === 'string' ? textWords(String(value)) : [Number(value) / (spec.multipleOf ?? 1)];
}

/** A tone that nobody has set follows the data mode. */
export function tonesOf({ dataMode, markHz, spaceHz }: Wanted): typeof USUAL_TONES {
  const usual = dataMode.startsWith('pactor') ? PACTOR_TONES : USUAL_TONES;
  return { markHz: markHz ?? usual.markHz, spaceHz: spaceHz ?? usual.spaceHz };
}

/** What a command carries. */
export function carriedBy(command: CommandName, { dataMode }: Wanted): readonly string[] {
  const carried: Partial<Record<CommandName, readonly (keyof Wanted)[]>> = {
    normalTones: ['reverse'],
    samePolarity: ['reverseReceive'],
    baudotSpeed: dataMode === 'ascii' ? [] : ['baud'],
    asciiSpeed: dataMode === 'ascii' ? ['baud'] : [],
    tones: ['markHz', 'spaceHz'],
    normalRetries: ['normalRetries', 'shortCallCycle'],
    waveformFormat: ['modulation', 'codeBlockBytes', 'efficiencyPercent'],
    secondaryFormat: ['secondaryLine'],
    secondaryRate: ['secondaryLine'],
    secondaryOutputs: ['secondaryCts', 'secondaryDcd', 'secondaryBreak'],
  };
  return carried[command] ?? [command];
}

function secondaryArguments({ secondaryLine: line, secondaryDcd, secondaryBreak, secondaryCts }: Wanted) {
  const parity = line && { none: 0, odd: 2, even: 6 }[line.parity];
  const setAllOutputs = 0x92;
  return {
    secondaryFormat: line && [bit(line.dataBits === 7, 8) | (parity ?? 0) | bit(line.stopBits === 2)],
    secondaryRate: [line ? rateCode(line.baudRate) : 0],
    secondaryOutputs: [setAllOutputs | bit(secondaryDcd, 0x40) | bit(secondaryBreak, 8) | bit(secondaryCts)],
  };
}

function derivedArguments(wanted: Wanted): Arguments {
  const { dataMode } = wanted;
  const { markHz, spaceHz } = tonesOf(wanted);
  const speed = [placeIn(RTTY_BAUDS, Math.floor(wanted.baud))];
  const bandwidthHz = wanted.filterBandwidthHz ?? MODES[dataMode].filterBandwidthHz;
  return {
    // Echoes pace the sending, link states explain a failure, and `+?` must stay data.
    echoAsSent: [1],
    linkStateReports: [1],
    clearOnDisconnect: [1],
    overByText: [0],
    // Outside a link, these two would key the transmitter unasked.
    wru: [bit(wanted.wru && isLinkMode(dataMode))],
    autoCwId: [bit(wanted.autoCwId && isLinkMode(dataMode))],
    monitor: [bit(wanted.monitor || dataMode === 'pactor-fec')],
    amtorFecReceive: [bit(wanted.amtorFecReceive || dataMode === 'amtor-fec')],
    normalTones: [bit(!wanted.reverse)],
    samePolarity: [bit(!wanted.reverseReceive)],
    baudotSpeed: speed,
    asciiSpeed: speed,
    tones: [...highThenLow(markHz), ...highThenLow(spaceHz)],
    filterBandwidthHz: [placeIn(FILTER_BANDWIDTHS_HZ, bandwidthHz)],
    crossModeCalls: [bit(wanted.crossModeCalls, 7)],
    normalRetries: [wanted.normalRetries | bit(wanted.shortCallCycle, 0x80)],
    waveformFormat: [
      (placeIn(CODE_BLOCK_BYTES, wanted.codeBlockBytes) << 6) |
        ((FIRST_MODULATION_CODE + placeIn(MODULATIONS, wanted.modulation)) << 2) |
        placeIn(EFFICIENCIES_PERCENT, wanted.efficiencyPercent),
    ],
    cloverCrcMask: highThenLow(wanted.cloverCrcMask),
    pactorCrcMask: highThenLow(wanted.pactorCrcMask),
    ...secondaryArguments(wanted),
    // Last, so that calls are answered only when all else is in place.
    answerCalls: [bit(wanted.answerCalls)],
  };
}

/** The commands, in order, that bring a modem in the wanted data mode to hold what is wanted. */
export function commandsFor(wanted: Wanted): [CommandName, readonly number[]][] {
  const plain: Arguments = {};
  for (const name of SETTING_NAMES) {
    const value = wanted[name];
    if (value !== undefined && isCommand(name)) plain[name] = plainWords(name, SETTINGS[name], value);
  }
  const { engine } = MODES[wanted.dataMode];
  const all = { ...plain, ...derivedArguments(wanted) };
  return (Object.keys(all) as CommandName[]).flatMap((name) => {
    const words = all[name];
    return words && (commandNamed(name).only ?? engine) === engine ? [[name, words]] : [];
  });
}

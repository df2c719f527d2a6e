import {
  connect,
  controlLineSettings,
  fullName,
  hex,
  isRigportError,
  lineSettings,
  parsePath,
  RigportError,
  toRigportError,
  type Description,
  type Device,
  type LineSettings,
  type Log,
  type WireListener,
} from '@rigport/core';
import type { InferredOptionTypes } from 'yargs';
import { VIA_MODEM, type DeviceConfig } from '../station/config.js';
import type { DOCTOR_FLAGS, LogFlags } from './flags.js';
import { printable } from './log.js';
import { print } from './output.js';
import { withRecording } from './recording.js';
import { configFromFile, pluginFromFlags, stationFromFlags } from './serve.js';

const SAMPLE_BYTES = 24;

/** The start of what crossed the line. */
class Evidence {
  readonly toDevice: number[] = [];
  readonly toHost: number[] = [];
  garbled = 0;

  readonly listener: WireListener = (event, bytes) => {
    if (event === 'garbled') this.garbled++;
    if (event === 'toDevice' || event === 'toHost')
      this[event].push(...bytes.subarray(0, SAMPLE_BYTES - this[event].length));
  };
}

function lineName({ baudRate, dataBits, parity, stopBits }: LineSettings): string {
  return `${baudRate} baud, ${dataBits}${parity.charAt(0).toUpperCase()}${stopBits}`;
}

/** Other speeds are named and not tried: at the wrong one, a modem might take the probe for text and send it. */
function advice(
  { toDevice, toHost, garbled }: Evidence,
  { baudRates }: Description,
  line: LineSettings,
  overTcp: boolean,
): string[] {
  const others = baudRates.filter((baudRate) => baudRate !== line.baudRate);
  const speed = [
    ...(others.length > 0
      ? [`the speed: the device may be set to ${others.join(' or ')} baud (-s, or baudRate)`]
      : []),
    ...(overTcp ? [`the serial server: it must pass raw bytes at ${lineName(line)}`] : []),
  ];
  if (toHost.length === 0 && garbled === 0) {
    return [
      'Nothing came back. Check:',
      'that the device is switched on, and that this is its port',
      'the cable: transmit and receive may need to be crossed, or not',
      ...(line.rtscts ? ['that the cable carries CTS and RTS, without which nothing is sent'] : []),
      ...(overTcp || line.needsDtr
        ? []
        : ['whether the interface draws its power from DTR or RTS, which are off unless set: -C dtr=on']),
      ...speed,
    ];
  }
  if (toHost.length > 0 && hex(toHost) === hex(toDevice)) {
    return [
      'Only our own bytes came back. Check:',
      'the cable, for a link between transmit and receive',
      'that this is the right port',
    ];
  }
  return [
    `Something came back (${[hex(toHost), garbled > 0 && `${garbled} garbled`].filter(Boolean).join('; ')}), but no answer. Check:`,
    ...speed,
    'that another program has not left the device in another mode: switch it off and on',
    'that the model is the right one',
  ];
}

function findings({ description, status }: Device): string[] {
  const { identity, tuning, mode, surprises = [] } = status.state;
  const facts = [identity, tuning && `${tuning.receiveHz} Hz`, mode?.name].filter(Boolean).join(', ');
  return [
    `It answers: ${fullName(description)}${facts && ` (${facts})`}.`,
    ...surprises.map((surprise) => `Surprise: ${surprise}`),
  ];
}

/** Opens the device with no settings but those of its port. Opening never transmits. */
async function examine(
  title: string,
  config: DeviceConfig,
  log: Log,
  modem?: Device,
): Promise<Device | undefined> {
  const { plugin, baudRate, path } = config;
  const line = lineSettings(plugin.description, baudRate);
  const forPort = controlLineSettings(plugin.description);
  const settings = Object.entries(config.settings ?? {}).filter(
    ([name]) => name === 'extraWaitMs' || Object.hasOwn(forPort, name),
  );
  const evidence = new Evidence();
  const onWire: WireListener = (...wire) =>
    [evidence.listener, config.onWire].forEach((listener) => listener?.(...wire));
  const say = (lines: string[]) =>
    print(lines.map((text, index) => `  ${index > 0 ? '  - ' : ''}${printable(text)}`));
  const viaModem = () =>
    modem?.secondaryPort?.open(line) ??
    Promise.reject(new RigportError('port', 'the modem offers no secondary port'));

  print([printable(`${title}: ${plugin.description.model} on ${String(path)}, ${lineName(line)}`)]);
  try {
    const device = await connect(plugin, {
      path: path === VIA_MODEM ? viaModem : path,
      baudRate,
      settings: Object.fromEntries(settings),
      log,
      onWire,
    });
    say(findings(device));
    return device;
  } catch (error) {
    say([`Failed: ${toRigportError(error).message}.`]);
    const overTcp = typeof path === 'string' && parsePath(path).kind === 'tcp';
    if (isRigportError(error, 'timeout') || isRigportError(error, 'protocol'))
      say(advice(evidence, plugin.description, line, overTcp));
    return undefined;
  }
}

export async function doctor(
  flags: InferredOptionTypes<typeof DOCTOR_FLAGS> & LogFlags,
  file = flags.config,
): Promise<void> {
  const configs = file
    ? (await configFromFile(file, flags)).stations
    : [stationFromFlags(await pluginFromFlags(flags), flags)];
  const { stations, log } = withRecording(configs, flags);
  let failures = 0;
  for (const { name, radio, modem } of stations) {
    const openModem = modem && (await examine(`${name}, modem`, modem, log));
    const openRadio = radio && (await examine(`${name}, radio`, radio, log, openModem));
    await openRadio?.close();
    await openModem?.close();
    failures += Number(Boolean(modem && !openModem)) + Number(Boolean(radio && !openRadio));
  }
  if (failures > 0)
    throw new RigportError('timeout', `${failures} ${failures > 1 ? 'devices' : 'device'} did not answer`);
}

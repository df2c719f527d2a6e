import type { Device } from './contract/capabilities.js';
import { systemClock, type Clock } from './contract/clock.js';
import { ignore } from './kit/deferred.js';
import { checkUnlock, lineSettings } from './contract/description.js';
import { isRigportError, toRigportError } from './contract/errors.js';
import type { Log } from './contract/log.js';
import { requireDeclaredMembers } from './contract/members.js';
import type { Plugin } from './contract/plugin.js';
import { parseSettings } from './contract/settings.js';
import { controlLineSettings, holdControlLines, restingControlLines } from './transport/control-lines.js';
import { parsePath } from './transport/path.js';
import type { PortInfo } from './transport/serial-list.js';
import { tap, type WireListener } from './transport/tap.js';
import type { LineSettings, Transport } from './transport/transport.js';

export interface PortOptions {
  /** A serial port, `host:port`, `sim` or `sim:AIR`; or a function that opens any other transport. */
  readonly path: string | ((line: LineSettings) => Promise<Transport>);
  readonly baudRate?: number;
  readonly clock?: Clock;
  readonly log?: Log;
  /** Sees every byte in both directions. */
  readonly onWire?: WireListener;
  /** Typed, or as people write them. `dtr` and `rts` go to the port, and the rest to the device in the order of its table. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

export interface ConnectOptions extends PortOptions {
  /** The dangerous actions to allow. */
  readonly unlock?: readonly string[];
  /** Pass true when opening again a device that was just lost. */
  readonly interrupted?: boolean;
}

async function openPath(plugin: Plugin, line: LineSettings, options: PortOptions): Promise<Transport> {
  const { path, clock = systemClock, log = ignore } = options;
  const restingLines = restingControlLines(plugin.description, options.settings);
  if (typeof path !== 'string') return path(line);
  const target = parsePath(path);
  switch (target.kind) {
    case 'serial':
      return (await import('./transport/serial.js')).openSerial(target.path, line, {
        clock,
        log,
        restingLines,
      });
    case 'tcp':
      return (await import('./transport/tcp.js')).openTcp(target.host, target.port, line);
    case 'simulator':
      return (await import('./simulation/simulation.js')).openSimulator(plugin, line, clock, target.air);
  }
}

/** Opens a device's port without speaking to the device. */
export async function openPort(plugin: Plugin, options: PortOptions): Promise<Transport> {
  const { description } = plugin;
  const { settings = {}, log = ignore, onWire } = options;
  const transport = await openPath(plugin, lineSettings(description, options.baudRate), options);
  return holdControlLines(onWire ? tap(transport, onWire) : transport, description, settings, log);
}

/** Checks the options, opens port and device, and applies the settings. A failure leaves nothing open. */
export async function connect<OpenDevice extends Device>(
  plugin: Plugin<OpenDevice>,
  options: ConnectOptions,
): Promise<OpenDevice> {
  const { description } = plugin;
  const { clock = systemClock, log = ignore, unlock = [], interrupted = false } = options;
  const { baudRate } = lineSettings(description, options.baudRate);
  const forPort = controlLineSettings(description);
  const given = Object.entries(
    parseSettings({ ...description.settings, ...forPort }, options.settings ?? {}),
  );
  const settings = Object.fromEntries(given.filter(([name]) => !Object.hasOwn(forPort, name)));
  checkUnlock([description], unlock);

  const transport = await openPort(plugin, options);
  let device: OpenDevice | undefined;
  try {
    device = await plugin.open(transport, { clock, log, baudRate, settings, unlock, interrupted });
    requireDeclaredMembers(description.model, device);
    for (const name of Object.keys(description.settings ?? {})) {
      const value = settings[name];
      if (value === undefined) continue;
      await Promise.resolve(device.settings?.set(name, value)).catch((error: unknown) => {
        if (!isRigportError(error, 'unsupported')) throw error;
        log('warn', `the setting ${name} is left out: ${error.message}`);
      });
    }
    return device;
  } catch (error) {
    // A faulty device may not even close.
    await Promise.resolve()
      .then(() => device?.close())
      .catch(ignore);
    await transport.close();
    throw toRigportError(error);
  }
}

/** The serial ports of this machine. */
export async function listPorts(): Promise<PortInfo[]> {
  return (await import('./transport/serial-list.js')).listSerialPorts();
}

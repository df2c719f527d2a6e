import { readdir, readFile, realpath } from 'node:fs/promises';
import { join } from 'node:path';

export interface PortInfo {
  readonly path: string;
  /** A name that stays the same whichever order the adapters are plugged in. */
  readonly stablePath?: string;
}

const names = (folder: string) => readdir(folder).catch((): string[] => []);

/** From sysfs, because serialport's own list needs udevadm, which containers and small systems lack. */
export async function listLinuxPorts(root: string): Promise<PortInfo[]> {
  const stablePaths = new Map<string, string>();
  for (const name of await names(join(root, 'dev/serial/by-id'))) {
    const link = join(root, 'dev/serial/by-id', name);
    stablePaths.set(await realpath(link).catch(() => link), link);
  }
  const ports: PortInfo[] = [];
  for (const name of await names(join(root, 'sys/class/tty'))) {
    const folder = join(root, 'sys/class/tty', name);
    // The kernel lists its 8250 ports whether or not a chip is there, and gives the absent ones type 0.
    const absent = (await readFile(join(folder, 'type'), 'utf8').catch(() => '')).trim() === '0';
    const path = join(root, 'dev', name);
    if (!absent && (await names(folder)).includes('device'))
      ports.push({ path, stablePath: stablePaths.get(path) });
  }
  return ports;
}

export async function listSerialPorts(): Promise<PortInfo[]> {
  if (process.platform === 'linux') return listLinuxPorts('/');
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map(({ path }) => ({ path }));
}

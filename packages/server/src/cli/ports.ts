import { listPorts } from '@rigport/core';
import { print, table } from './output.js';

export async function ports(): Promise<void> {
  const found = await listPorts();
  if (found.length === 0)
    return print(['There is no serial port. Plug an adapter in, or try a simulator with "-r sim".']);
  print(
    table([
      ['Port', 'Stable name, for -r and configuration files'],
      ...found.map(({ path, stablePath = '' }) => [path, stablePath]),
    ]),
  );
}

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import programs from './programs.json' with { type: 'json' };

export function setup() {
  const installed = (program) =>
    [...process.env.PATH.split(delimiter), '/usr/sbin'].some((folder) => existsSync(join(folder, program)));
  const missing = Object.keys(programs).filter((program) => !installed(program));
  if (missing.length === 0) return;
  const packages = new Set(missing.map((program) => programs[program]));
  throw new Error(
    `${missing.join(', ')} not found. On Debian: sudo apt-get install ${[...packages].join(' ')}`,
  );
}

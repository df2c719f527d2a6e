import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { VERSION } from './version.js';

test('every manifest has the version that the command reports', () => {
  for (const folder of ['.', ...readdirSync('packages').map((name) => `packages/${name}`)]) {
    expect(JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')).version, folder).toBe(VERSION);
  }
});

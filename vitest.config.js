import { defineConfig } from 'vitest/config';

const source = (path) => `${import.meta.dirname}/packages/$1/src/${path}.ts`;

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@rigport\/([^/]+)$/, replacement: source('index') },
      { find: /^@rigport\/([^/]+)\/(.+)$/, replacement: source('$2/index') },
    ],
  },
  test: {
    // serialport does not work in worker threads.
    pool: 'forks',
    // Only against a hang: some tests sweep a fault over every byte, which is slow on a busy machine.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 15_000, interval: 20 } },
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['packages/*/{src,app}/**/*.test.ts', 'test/model/*.test.ts'] },
      },
      // These run real processes in real time, and would disturb each other on a small machine.
      { extends: true, test: { name: 'process', include: ['test/*.test.ts'], sequence: { groupOrder: 1 } } },
      {
        extends: true,
        test: {
          name: 'install',
          include: ['test/install/*.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
          fileParallelism: false,
        },
      },
      {
        extends: true,
        test: {
          name: 'interop',
          include: ['test/interop/*.test.ts'],
          globalSetup: 'test/interop/require-programs.ts',
          testTimeout: 240_000,
          fileParallelism: false,
        },
      },
    ],
  },
});

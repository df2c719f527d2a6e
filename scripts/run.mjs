// Lets npm alone drive this pnpm workspace: npx fetches the pinned pnpm and puts it on the PATH, where turbo needs it.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const INSTALL =
  'pnpm install --frozen-lockfile --prod=false --config.confirmModulesPurge=false --loglevel=error';
const BUILD = ['pnpm exec turbo run build', 'node scripts/bundle.mjs'];
const TASKS = {
  build: BUILD,
  start: BUILD,
  test: [...BUILD, 'pnpm exec vitest run --project unit --project process'],
  interop: [...BUILD, 'pnpm exec vitest run --project interop'],
  model: ['RIGPORT_RUNS=10000 pnpm exec vitest run --project unit --reporter verbose model/promises'],
  bench: [...BUILD, 'node bench/run.mjs'],
  soak: [...BUILD, 'node bench/soak.mjs'],
  check: [
    'pnpm exec prettier --check .',
    'pnpm exec eslint --max-warnings 0 .',
    'pnpm exec tsc',
    'pnpm exec tsc -p packages/panel/app',
  ],
  format: ['pnpm exec prettier --write --log-level warn .'],
};

const [task, ...userArguments] = process.argv.slice(2);
const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'));
const { status } = spawnSync(
  'npx',
  ['-y', '-p', packageManager, '-c', [INSTALL, ...TASKS[task]].join(' && ')],
  {
    // Standard output belongs to the command that `npm start` goes on to run.
    stdio: ['ignore', task === 'start' ? 2 : 1, 2],
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' },
  },
);
if (status !== 0) process.exit(status ?? 1);

if (task === 'start') {
  process.argv.splice(2, Infinity, ...(userArguments.length > 0 ? userArguments : ['demo']));
  await import('../dist/bin/rigport.mjs');
}

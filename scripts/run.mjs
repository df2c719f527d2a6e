// Lets npm alone drive this pnpm workspace: npx fetches the pinned pnpm and puts it on the PATH, where turbo needs it.
import { spawnSync } from 'node:child_process';
import { lstatSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const INSTALL =
  'pnpm install --frozen-lockfile --prod=false --config.confirmModulesPurge=false --loglevel=error';
const BUILD = ['pnpm exec turbo run build', 'node scripts/bundle.mjs'];
const VITEST = 'pnpm exec vitest run';
const TASKS = {
  build: BUILD,
  start: BUILD,
  prepare: BUILD,
  test: [...BUILD, `${VITEST} --project unit --project process`],
  interop: [...BUILD, `${VITEST} --project interop`],
  install: [...BUILD, `${VITEST} --project install`],
  model: [`RIGPORT_RUNS=10000 ${VITEST} --project unit --reporter verbose model/promises`],
  mischief: [`RIGPORT_SEEDS=1000 ${VITEST} --project unit --reporter verbose conformance -t mischievous`],
  docs: [...BUILD, `${VITEST} --project process generated --update`],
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
const { name, packageManager } = JSON.parse(readFileSync('package.json', 'utf8'));
const { env } = process;

/** Installing a git URL globally, npm links its temporary clone into the prefix and later deletes the clone. */
function undoLinkToClone() {
  const link = join(
    env.npm_config_global_prefix,
    process.platform === 'win32' ? '' : 'lib',
    'node_modules',
    name,
  );
  if (
    !lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ||
    realpathSync(link) !== realpathSync('.')
  )
    return;
  unlinkSync(link);
  mkdirSync(link);
}

// `prepare` is also run by our own pnpm install, and by npm's first pass over a git dependency. Neither needs a build.
if (task === 'prepare' && (env.npm_config_user_agent?.startsWith('pnpm/') || env._PACOTE_NO_PREPARE_)) {
  if (env._PACOTE_NO_PREPARE_ && (env.npm_config_global === 'true' || env.npm_config_location === 'global'))
    undoLinkToClone();
  process.exit(0);
}

const localEnv = Object.entries(env).filter(([key]) => !/^npm_config_(global|location|prefix)$/i.test(key));
const { status } = spawnSync(
  'npx',
  ['-y', '-p', packageManager, '-c', [INSTALL, ...TASKS[task]].join(' && ')],
  {
    // Standard output belongs to the command that `npm start` goes on to run, and to `npm pack`.
    stdio: ['ignore', ['start', 'prepare'].includes(task) ? 2 : 1, 2],
    env: { ...Object.fromEntries(localEnv), TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' },
  },
);
if (status !== 0) process.exit(status ?? 1);

if (task === 'start') {
  process.argv.splice(2, Infinity, ...(userArguments.length > 0 ? userArguments : ['demo']));
  await import('../dist/bin/rigport.mjs');
}

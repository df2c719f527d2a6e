import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { panelUrl, startBrowser } from '../support/browser.js';
import { scratchFolder, succeed } from '../support/processes.js';
import { lineClient, runRigport, startRigport } from '../support/rigport.js';

const PACKAGES = readdirSync('packages');
const PLUGINS = PACKAGES.filter((name) => !['core', 'server', 'panel'].includes(name));
const tarballs = mkdtempSync(`${tmpdir()}/rigport-`);

beforeAll(async () => {
  // npm's own pack would leave "workspace:" in the dependencies.
  for (const name of PACKAGES)
    await succeed('pnpm', ['-C', `packages/${name}`, 'pack', '--out', `${tarballs}/${name}.tgz`]);
});
afterAll(() => rmSync(tarballs, { recursive: true }));

async function newProject(names) {
  const cwd = scratchFolder();
  writeFileSync(`${cwd}/package.json`, '{ "type": "module" }');
  await succeed(
    'npm',
    ['install', '--prefer-offline', '@types/node@20', ...names.map((name) => `${tarballs}/${name}.tgz`)],
    { cwd },
  );
  return cwd;
}

/** Runs a README's example, which must print something and exit by itself. */
async function runExample(cwd, name) {
  const [, source] = /```(?:js|ts)\n(.*?)```/s.exec(readFileSync(`packages/${name}/README.md`, 'utf8'));
  writeFileSync(`${cwd}/${name}.js`, source);
  expect(await succeed(process.execPath, [`${name}.js`], { cwd, timeout: 60_000 }), name).not.toBe('');
}

test.each(PLUGINS)('%s works with core alone, types included', async (name) => {
  const cwd = await newProject(['core', name]);
  await runExample(cwd, name);

  const lines = [
    `import { connect } from '@rigport/core';`,
    `import { ${name} } from '@rigport/${name}';`,
    `import '@rigport/${name}/simulator';`,
    `const device = await connect(${name}, { path: 'sim' });`,
    'const transmitting: boolean = device.status.state.transmitting;',
    '// @ts-expect-error',
    'await device.stopTransmitting(transmitting);',
  ];
  writeFileSync(`${cwd}/typed.ts`, lines.join('\n'));
  await succeed(
    resolve('node_modules/.bin/tsc'),
    ['--strict', '--noEmit', '--module', 'nodenext', '--types', 'node', 'typed.ts'],
    { cwd },
  );
});

test('the other READMEs and the examples run against the packed packages', async () => {
  const cwd = await newProject(PACKAGES);
  for (const name of ['core', 'server', 'panel']) await runExample(cwd, name);
  cpSync('examples', `${cwd}/examples`, { recursive: true });
  expect(await succeed(process.execPath, ['examples/rtty-contact.js'], { cwd })).toBe('CQ DE N0CALL\n');
  expect(await runRigport('check', 'examples/station.yaml')).toMatchObject({ code: 0 });
});

test.each(['./plugin.js', 'rigport-plugin-serial-ptt'])(
  'the example plugin conforms, and as %s gets the front ends and the panel',
  async (specifier) => {
    const cwd = await newProject(['core']);
    await succeed('npm', ['install', '--install-links', resolve('examples/serial-ptt')], { cwd });
    cpSync('examples/serial-ptt', cwd, { recursive: true, filter: (path) => !path.endsWith('package.json') });
    expect(await succeed(process.execPath, ['--test', 'plugin.test.js'], { cwd })).toMatch(
      /# pass [1-9]\d*\n# fail 0/,
    );

    const config = readFileSync(`${cwd}/station.yaml`, 'utf8');
    writeFileSync(
      `${cwd}/station.yaml`,
      config.replace('./plugin.js', specifier).replace(/: \d{4,}/g, ': 0'),
    );
    const daemon = await startRigport('--config', `${cwd}/station.yaml`);
    const client = await lineClient(daemon.port);
    for (const line of ['\\set_conf pttLine dtr', '\\send_text RYRY', '\\wait_tx', 'T 1'])
      expect(await client.ask(line)).toBe('RPRT 0');
    expect(await client.ask('\\set_conf pttLine rts')).toBe('RPRT -9');

    const page = await (await startBrowser())(panelUrl(daemon));
    await page.locator('summary', { hasText: 'Settings' }).click();
    expect(await page.getByLabel('pttLine').inputValue()).toBe('dtr');
    await page.keyboard.press('Escape');
    await expect.poll(() => client.ask('t')).toBe('0');
  },
);

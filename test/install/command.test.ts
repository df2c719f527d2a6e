import { readdirSync, writeFileSync } from 'node:fs';
import { skanti } from '@rigport/skanti';
import { expect, test } from 'vitest';
import { panelUrl } from '../support/browser.js';
import { scratchFolder, start, succeed } from '../support/processes.js';
import { lineClient, simulateOnPty } from '../support/rigport.js';

const SOURCES = {
  async tarball(folder) {
    await succeed('npm', ['pack', '--pack-destination', folder]);
    return `${folder}/${readdirSync(folder)[0]}`;
  },
  // This installs what is committed, not the working tree.
  'git URL': async () => `git+file://${process.cwd()}`,
};

const PLACES = {
  async globally(folder, source) {
    await succeed('npm', ['install', '--global', '--prefix', folder, source], { cwd: folder });
    return `${folder}/bin/rigport`;
  },
  async locally(folder, source) {
    writeFileSync(`${folder}/package.json`, '{ "name": "host", "version": "9.9.9" }');
    await succeed('npm', ['install', source], { cwd: folder });
    return `${folder}/node_modules/.bin/rigport`;
  },
};

const cases = Object.keys(SOURCES).flatMap((source) => Object.keys(PLACES).map((place) => [source, place]));

test.each(cases)(
  'installed from a %s %s, it runs the demo and opens a serial port',
  async (source, place) => {
    const cwd = scratchFolder();
    const command = await PLACES[place](cwd, await SOURCES[source](scratchFolder()));
    expect(await succeed(command, ['--version'], { cwd })).toMatch(/^rigport 0\./);

    const demo = start(command, ['demo', '-t', 0], { cwd });
    await expect.poll(() => demo.stdout).toContain('simulated');
    expect(await (await fetch(panelUrl(demo))).text()).toContain('<title>rigport</title>');

    const { path, simulator } = await simulateOnPty(skanti);
    const daemon = start(command, ['-m', 'skanti', '-r', path, '-t', 0], { cwd });
    await expect.poll(() => daemon.stderr).toContain('is online');
    await (await lineClient(Number(/listening on \S+:(\d+)/.exec(daemon.stderr)[1]))).ask('F 7050000');
    await expect.poll(() => simulator.radio.receiveHz).toBe(7_050_000);
  },
);

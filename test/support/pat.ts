import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { freePort, run, scratchFolder, start } from './processes.js';

/** Pat finds the data port by raising the last digit of the control port, so that must not be a 9. */
export async function ardopPort() {
  for (;;) {
    const port = await freePort();
    if (port % 10 !== 9 && (await freePort(port + 1).catch(() => false))) return port;
  }
}

/** A Pat with a mailbox of its own, set up as docs/clients/pat.md says. */
export async function newPat(call, { ardop, rigctld }) {
  const home = scratchFolder();
  const config = {
    mycall: call,
    locator: 'JO59',
    version_reporting_disabled: true,
    connect_aliases: {},
    http_addr: `127.0.0.1:${await freePort()}`,
    gpsd: { addr: '' },
    hamlib_rigs: { rigport: { network: 'tcp', address: `127.0.0.1:${rigctld}` } },
    ardop: {
      addr: `127.0.0.1:${ardop}`,
      rig: 'rigport',
      ptt_ctrl: false,
      arq_bandwidth: { Forced: false, Max: 500 },
    },
  };
  writeFileSync(`${home}/config.json`, JSON.stringify(config));
  mkdirSync(`${home}/mbox`);
  const flags = ['--config', `${home}/config.json`, '--mbox', `${home}/mbox`];
  const env = { PATH: process.env.PATH, HOME: home };
  return {
    async compose(to, subject, attachment) {
      writeFileSync(`${home}/attachment.bin`, attachment);
      await run(
        'pat-winlink',
        [...flags, 'compose', '--p2p-only', '-s', subject, '-a', `${home}/attachment.bin`, to],
        { env, input: 'All well.\n' },
      );
    },
    listen: () => start('pat-winlink', [...flags, '--listen', 'ardop', 'http'], { env }),
    connect: (url) => start('pat-winlink', [...flags, 'connect', url], { env }),
    /** The messages in a folder: in, out or sent. */
    messages(folder) {
      const path = `${home}/mbox/${call}/${folder}`;
      return existsSync(path) ? readdirSync(path).map((name) => readFileSync(`${path}/${name}`)) : [];
    },
  };
}

import { writeFileSync } from 'node:fs';
import { hal } from '@rigport/hal';
import { expect, test } from 'vitest';
import { panelUrl, startBrowser } from '../support/browser.js';
import { freePort, scratchFolder } from '../support/processes.js';
import { skantiStation, startRigport } from '../support/rigport.js';
import { modemOnPty, recordedAir, startStations } from '../support/stations.js';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const headline = (page) => page.locator('.transmit-bar strong').textContent();
const dial = (page) => page.getByRole('spinbutton', { name: 'Frequency', exact: true });

async function skantiPanel(...flags) {
  // First, so that the browser does not inherit the pseudo-terminal.
  const open = await startBrowser();
  const station = await skantiStation('--web-port', await freePort(), ...flags);
  return { ...station, open, page: await open(panelUrl(station.daemon)) };
}

test('the dial takes typing, keys and the wheel; mode, split and settings reach the radio', async () => {
  const { page, radio } = await skantiPanel();
  await dial(page).focus();
  await page.keyboard.type('14,074', { delay: 30 });
  await page.keyboard.press('Enter');
  await page.getByText('On its way: frequency').waitFor();
  await expect.poll(() => radio.receiveHz).toBe(14_074_000);

  for (const key of ['ArrowUp', 'ArrowLeft', 'ArrowUp', 'ArrowUp']) await page.keyboard.press(key);
  await expect.poll(() => radio.receiveHz).toBe(14_076_100);
  await dial(page).locator('.place-5').hover();
  await page.mouse.wheel(0, 100);
  await expect.poll(() => radio.receiveHz).toBe(13_976_100);

  await page.getByLabel('Mode').selectOption('LSB');
  await button(page, 'Split').click();
  await button(page, 'Type transmit frequency').click();
  await page.getByLabel('Transmit frequency in kHz or MHz').fill('12290');
  await page.keyboard.press('Enter');
  await page.locator('summary', { hasText: 'Settings' }).click();
  await page.getByLabel('power', { exact: true }).selectOption('low');
  await expect
    .poll(() => radio)
    .toMatchObject({ mode: 'LSB', receiveHz: 13_976_100, transmitHz: 12_290_000, power: 'low' });

  await page.getByLabel('volume', { exact: true }).fill('200');
  await page.keyboard.press('Enter');
  await page.getByRole('alert').getByText('volume must be a whole number from 0 to 99').waitFor();
  await page.locator('summary', { hasText: 'Actions' }).click();
  expect(await button(page, 'Run send-alarm').isDisabled()).toBe(true);
  radio.signalStrength = 17;
  await button(page, 'Watch meter').click();
  await page.getByText('17 of 20').waitFor();
});

test('a key shows with its time left, and ends by the button, by Escape, and by closing the page', async () => {
  const { page, radio } = await skantiPanel('-C', 'maxKeySeconds=100,releaseOnDisconnect=never');
  for (const stop of [
    () => page.getByRole('button', { name: 'Stop' }).click(),
    () => page.keyboard.press('Escape'),
    () => page.close(),
  ]) {
    await expect.poll(() => headline(page)).toBe('Not transmitting');
    await button(page, 'PTT').click();
    await expect.poll(() => radio.transmitting).toBe(true);
    await page.getByText(/1:[34]\d left · skanti · panel/).waitFor();
    expect(await headline(page)).toBe('ON AIR');
    await stop();
    await expect.poll(() => radio.transmitting).toBe(false);
  }
});

test('it shows nothing stale while the daemon is gone or frozen, and comes back by itself', async () => {
  const { page, client, daemon, simulation } = await skantiPanel();
  await client.ask('F 7050000');
  await expect.poll(() => dial(page).getAttribute('aria-valuenow')).toBe('7050000');
  for (const signal of ['SIGSTOP', 'SIGTERM']) {
    daemon.child.kill(signal);
    await expect.poll(() => headline(page)).toBe('No connection');
    expect(await dial(page).count()).toBe(0);
    if (signal === 'SIGTERM') break;
    daemon.child.kill('SIGCONT');
    await dial(page).waitFor();
  }

  await daemon.exited;
  await startRigport(
    '-m',
    'skanti',
    '-r',
    simulation.path,
    '-t',
    0,
    '--web-port',
    new URL(panelUrl(daemon)).port,
  );
  await expect.poll(() => dial(page).getAttribute('aria-valuetext')).toBe('unknown');
  await page.getByText(/^online/).waitFor();
  simulation.master.destroy();
  await page.locator('.problem', { hasText: /cannot open|lost/ }).waitFor();
});

test('two stations of the demo hold an RTTY contact, on a phone and a desktop', async () => {
  const daemon = await startRigport('demo', '-t', 0);
  const open = await startBrowser();
  const [ship, shore] = [
    await open(panelUrl(daemon)),
    await open(panelUrl(daemon), { viewport: { width: 360, height: 700 } }),
  ];
  await button(shore, 'shore').click();
  await expect.poll(() => daemon.stderr.match(/is online/g)).toHaveLength(4);

  await button(ship, 'CQ').click();
  await ship.locator('.queued').waitFor();
  await shore.locator('.received', { hasText: 'CQ CQ DE N0SHP N0SHP K' }).waitFor();
  expect(await ship.locator('.sent').textContent()).toContain('CQ CQ DE N0SHP');
  await expect.poll(() => headline(shore)).toBe('Not transmitting');
  await shore.getByLabel('Text to send').fill('ur 599');
  await shore.keyboard.press('Enter');
  await ship.locator('.received', { hasText: 'UR 599' }).waitFor();

  await ship.getByRole('img', { name: /^Tuning/ }).waitFor();
  expect(await shore.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect((await shore.getByRole('button', { name: 'Stop' }).boundingBox()).y).toBeLessThan(30);
});

test('a macro waits for their call, on a modem that makes no links', async () => {
  const daemon = await startRigport('demo', '-t', 0);
  const page = await (await startBrowser())(panelUrl(daemon));
  await button(page, 'keyer').click();
  await button(page, 'Report').click();
  await page.getByRole('alert').getByText('{call} is empty').waitFor();
  await page.getByLabel('Their call').fill('n0shp');
  await button(page, 'Report').click();
  await expect.poll(() => page.locator('.sent').textContent()).toMatch(/^N0SHP DE N0KEY/);
});

test('a page whose script hangs loses its key', async () => {
  const { page, radio } = await skantiPanel();
  await button(page, 'PTT').click();
  await expect.poll(() => radio.transmitting).toBe(true);
  const hanging = page.evaluate('for (const end = Date.now() + 9000; Date.now() < end; );');
  await expect.poll(() => radio.transmitting, { timeout: 7000 }).toBe(false);
  await hanging;
});

test('it calls and disconnects, and hostile text from the link stays text', async () => {
  const air = recordedAir(10);
  const modems = await Promise.all(
    ['N0AAA', 'N0BBB'].map((mycall) => modemOnPty(hal, air, { dataMode: 'clover', mycall, listen: true })),
  );
  const [{ daemon }, far] = await startStations(
    modems.map(({ entry }) => ({ modem: entry })),
    { web: 0 },
  );
  const page = await (await startBrowser())(panelUrl(daemon));
  await page.getByLabel('Their call').fill('n0bbb');
  await button(page, 'Call').click();
  await page.getByText('connected N0BBB').waitFor();

  const markup = '<img src=x onerror="document.title=1"><script>document.title=1</script>';
  expect(await far.client.ask(`\\send_text ${markup}\\x1b[2J\\x9b`)).toBe('RPRT 0');
  await expect.poll(() => page.locator('.received').textContent()).toBe(`${markup}␛[2J\ufffd`);
  expect([await page.locator('.screen img, .screen script').count(), await page.title()]).toEqual([
    0,
    'ON AIR · rigport',
  ]);
  await page.getByRole('img', { name: /^CLOVER signal to noise/ }).waitFor();
  await button(page, 'Disconnect').click();
  await expect.poll(() => headline(page)).toBe('Not transmitting');
});

test('with a token, the page works from the address that the daemon prints', async () => {
  const file = `${scratchFolder()}/station.yaml`;
  writeFileSync(
    file,
    'web: { port: 0, token: 0123456789abcdef }\nstations: [{ radio: { model: skanti, path: sim }, listen: { rigctld: 0 } }]',
  );
  const url = panelUrl(await startRigport('--config', file));
  expect(url).toMatch(/\?token=0123456789abcdef$/);
  await dial(await (await startBrowser())(url)).waitFor();
});

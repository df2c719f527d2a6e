import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { loadConfig } from './load.js';

const folder = mkdtempSync(join(tmpdir(), 'rigport-config-'));
afterAll(() => rmSync(folder, { recursive: true }));

function load(content, options?) {
  writeFileSync(join(folder, 'station.yaml'), content);
  return loadConfig(join(folder, 'station.yaml'), options);
}

const CLEAN = `allow: [192.168.1.0/24]
stations:
  - name: Bjørn’s
    radio: { model: skanti, path: COM3, baudRate: 2400 }
    modem:
      model: microfsk
      path: /dev/ttyUSB1
      settings: { baud: 45.45, reverse: true }
    listen: { rigctld: [4532, { port: 4533, readOnly: true }], text: 4540 }
    transmit: { maxKeySeconds: 60, ranges: [[14000000, 14350000]] }
    profiles:
      contest: { baud: 75 }
`;

test('a clean file', async () => {
  expect(await load(CLEAN)).toMatchObject({
    allow: ['192.168.1.0/24'],
    stations: [
      {
        name: 'Bjørn’s',
        radio: { plugin: { description: { model: 'skanti' } }, path: 'COM3', baudRate: 2400 },
        modem: { settings: { baud: 45.45, reverse: true } },
        listen: { rigctld: [4532, { port: 4533, readOnly: true }], text: 4540 },
        transmit: { maxKeySeconds: 60, ranges: [[14_000_000, 14_350_000]] },
        profiles: { contest: { baud: 75 } },
      },
    ],
  });
});

test.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['UTF-16 big-endian without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['the Windows code page', Buffer.from(CLEAN.replace('’', '\x92'), 'latin1')],
  ['CRLF and Ctrl-Z', `${CLEAN.replaceAll('\n', '\r\n')}\x1a`],
  ['CR alone', CLEAN.replaceAll('\n', '\r')],
  ['no-break spaces', CLEAN.replaceAll(' ', '\u00a0')],
  ['a capital and a Hamlib number', CLEAN.replace('microfsk', 'microFSK').replace('skanti', '14004')],
  ['quoted numbers', CLEAN.replace('2400', '"2400"').replace('4540', "'4540'").replace('45.45', '"45,45"')],
  ['curly quotes', CLEAN.replace('COM3', '“COM3”')],
  ['yes for true', CLEAN.replaceAll('true', 'Yes')],
  ['frequencies with units', CLEAN.replace('14000000', '14_000_000').replace('14350000', '14.35MHz')],
  [
    'one entry for a list, and an empty key',
    `${CLEAN.replace('[192.168.1.0/24]', '192.168.1.0/24')}plugins:\n`,
  ],
  [
    'a profile with its device',
    CLEAN.replace('    profiles:\n      contest: { baud: 75 }\n', '').replace(
      '      settings',
      '      profiles: { contest: { baud: 75 } }\n      settings',
    ),
  ],
])('%s reads like a clean file', async (_how, content) => {
  expect(await load(content)).toEqual(await load(CLEAN));
});

test('only the lines that are not UTF-8 are guessed at, with a warning unless they are comments', async () => {
  const warnings = [];
  const pieces = [
    Buffer.from('# G\xe5rd\n', 'latin1'),
    Buffer.from(CLEAN),
    Buffer.from('    macros: { hi: H\xe4 }\n', 'latin1'),
  ];
  const { stations } = await load(Buffer.concat(pieces), {
    log: (_level, message) => warnings.push(message),
  });
  expect(stations[0]).toMatchObject({ name: 'Bjørn’s', macros: { hi: 'Hä' } });
  expect(warnings).toEqual([expect.stringMatching(/station.yaml:14: not UTF-8, so read as Windows-1252/)]);
});

test('JSON works, and the name and port have defaults', async () => {
  const json = JSON.stringify(
    { stations: [{ radio: { model: 'skanti', path: 'sim', baudRate: 300 } }] },
    null,
    '\t',
  );
  expect((await load(json)).stations).toMatchObject([{ name: 'skanti', listen: { rigctld: 4532 } }]);
});

test.each([
  [
    'baudRate',
    'baudrate',
    '4: stations[0].radio.baudrate: there is no key "baudrate"; the nearest is "baudRate"',
  ],
  ['skanti', 'scanti', '4: stations[0].radio.model: there is no model "scanti"; the nearest is "skanti"'],
  ['skanti', 'microfsk', '4: stations[0].radio.model: microfsk is a modem; put it under "modem"'],
  ['2400', '9600', '4: stations[0].radio.baudRate: skanti runs at 300 or 2400 baud, not 9600'],
  ['COM3', '/dev/ttyUSB1', '7: stations[0].modem.path: the port /dev/ttyUSB1 is taken already, at line 4'],
  [
    'COM3',
    'modem',
    '3: stations[0]: the path "modem" is for a radio wired to a modem that has a secondary port',
  ],
  ['COM3', '"\\\\.\\COM10"', '4: Invalid escape sequence \\C; put a Windows path in single quotes'],
  ['      path: /dev/ttyUSB1\n', '', '5: stations[0].modem: the key "path" is missing'],
  [
    'reverse',
    'revers',
    '8: stations[0].modem.settings.revers: there is no setting "revers"; the nearest is "reverse"',
  ],
  ['45.45', '45,45', '8: stations[0].modem.settings: inside { }, a number takes a point'],
  ['text: 4540', 'text: 4533', '9: stations[0].listen.text: TCP port 4533 is taken already, at line 9'],
  [
    'text: 4540',
    'text: 99999',
    '9: stations[0].listen.text: it must be a whole number from 0 to 65535, not "99999"',
  ],
  [
    'text: 4540',
    'ardop: 8515',
    '9: stations[0].listen.ardop: the ardop port needs a modem with the link capability',
  ],
  ['[[14000000, 14350000]]', '[14000000, 14350000]', '10: stations[0].transmit.ranges[0]: must be a list'],
  ['[[14000000, 14350000]]', '', '10: stations[0].transmit.ranges: is empty; fill it in or remove it'],
  ['14000000', '14.0', '10: stations[0].transmit.ranges[0][0]: it must be a number from 1000 (Hz), not 14'],
  ['14000000', '15000000', '10: stations[0].transmit.ranges[0]: the lower frequency comes first'],
  ['baud: 75', 'baud: 7500', '12: stations[0].profiles.contest.baud: baud must be a number from 10 to 300'],
  ['192.168.1.0/24', '192.168.1.*', '1: allow[0]: "192.168.1.*" is neither an address nor a network'],
  ['      model', '\tmodel', '6: Tabs are not allowed as indentation'],
  ['    profiles', '    name: again\n    profiles', '11: Map keys must be unique'],
  [
    '    profiles',
    '    unlock: [everything]\n    profiles',
    '11: stations[0].unlock[0]: there is no dangerous action',
  ],
  [CLEAN, '', '1: the key "stations" is missing'],
  [CLEAN, 'hello', '1: must be a set of "key: value" lines'],
])('%#: %j as %j is refused with line and key', async (right, wrong, message) => {
  await expect(load(CLEAN.replace(right, wrong))).rejects.toThrow(`station.yaml:${message}`);
});

test('a missing file is named', async () => {
  await expect(loadConfig(join(folder, 'none.yaml'))).rejects.toThrow('none.yaml: there is no such file');
});

describe('a plugin from outside is refused by name', () => {
  const description = `{ model: 'mine', manufacturer: 'A', name: 'B', role: 'radio', evidence: 'manual', capabilities: [],
    line: { baudRate: 300, dataBits: 8, parity: 'none', stopBits: 1 }, baudRates: [300] }`;
  const good = `export default { contractVersion: 1, description: ${description}, open() {}, loadSimulator() {} };`;
  let count = 0;
  const loadWith = (source, specifier = `./plugin-${++count}.mjs`) => {
    if (source) writeFileSync(join(folder, specifier), source);
    return load(`plugins: [${specifier}]\nstations: [{ radio: { model: mine, path: sim } }]`);
  };

  test('unless it is sound', async () => {
    expect((await loadWith(good)).stations[0].radio.plugin.description.model).toBe('mine');
  });

  test.each([
    [
      good.replace('Version: 1', 'Version: 2'),
      'it is built for contract version 2, and this rigport has version 1',
    ],
    [good.replace("role: 'radio', ", ''), "its description must have required property 'role'"],
    [good.replace('open() {},', ''), 'it has no function "open"'],
    [good.replace('mine', 'skanti'), 'the model "skanti" is built in'],
    ['export const nothing = 1;', 'it exports no object with a contractVersion'],
    ['throw new Error("broken");', 'broken'],
    [undefined, 'there is no file'],
  ])('%#', async (source, reason) => {
    await expect(loadWith(source)).rejects.toThrow(
      new RegExp(`:1: plugins\\[0\\]: cannot load the plugin ./plugin-\\d+.mjs: ${reason}`),
    );
  });

  test('a package that is not installed', async () => {
    await expect(loadWith(undefined, 'rigport-plugin-absent')).rejects.toThrow(
      'rigport-plugin-absent: no such package',
    );
  });
});

test('any damage to a file gives a configuration or an error with a line, never a crash', async () => {
  const junk = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 3 }),
    fc.constantFrom('*a', '&a ', '<<: ', '? ', '- ', '!!x ', '__proto__: ', '[', '}'),
  );
  const property = fc.asyncProperty(fc.nat(CLEAN.length), fc.nat(20), junk, async (start, length, text) => {
    const outcome = await load(CLEAN.slice(0, start) + text + CLEAN.slice(start + length)).catch(
      (error) => error,
    );
    if (outcome instanceof Error)
      expect([outcome.code, outcome.message]).toEqual([
        'invalid-config',
        expect.stringMatching(/station\.yaml:\d+: /),
      ]);
    else expect(outcome.stations.length).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

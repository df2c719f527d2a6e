import { expect, test } from 'vitest';
import { netcat, startRigctld } from '../support/hamlib.js';
import { startRigport } from '../support/rigport.js';

/** Where the two radios hold the same value, the replies must be the same to the byte. */
const SAME = [
  ...[
    'F 7050000',
    'f',
    'F 7.053e6',
    'F 7050000.000000',
    'F abc',
    'M LSB 2400',
    'm',
    'V VFOA',
    'V currVFO',
    'V FOO',
  ],
  ...[
    'T 1',
    't',
    'T 0',
    'T 3',
    'T 0',
    'T 7',
    'l FOO',
    'U FOO 1',
    'G FOO',
    '\\set_freq 7051000',
    '\\get_freq',
  ],
  ...['\\chk_vfo', '\\get_lock_mode', '\\get_powerstat', 'S 0 VFOA', 'q'],
];
const SAME_FORM = [
  ...[
    'v',
    's',
    'S 1 VFOB',
    'I 7060000',
    'i',
    'X USB 2400',
    'x',
    'K 7060000 USB 2400',
    'k',
    'N 100',
    'n',
    '_',
  ],
  ...[
    '2 0.5 7050000 USB',
    '4 50000 7050000 USB',
    '\\get_vfo_info VFOA',
    'M ?',
    'V ?',
    'G ?',
    'l ?',
    'L ?',
    'u ?',
    'p ?',
  ],
];
const LINES = ['f m t', 'fm', 'f\r', '\n\nf # comment', 'F 7040000\n+f\nM USB 2400\n+m'];

/** With a separator, rigctld 4.5 puts stray line ends into these, where we keep to one line. */
const IRREGULAR = /chk_vfo|lock_mode|powerstat|\?/;
const extended = (commands) => [...commands, ...commands.map((command) => `+${command}`)];
/** These go last: rigctld 4.5 keeps a separator for all later replies, on every connection. */
const separated = (commands) =>
  [';', '|'].flatMap((prefix) =>
    commands.filter((command) => !IRREGULAR.test(command)).map((command) => prefix + command),
  );

/** Keeps a reply's header, labels, separators and RPRT, and of each value only its kind. */
function form(reply) {
  return reply.replace(
    /(?<=^|[\n;|])(\w+:(?= |[\n;|])|[A-Z][^:\n;|]*:(?= )|RPRT -?\d+)?([^\n;|]*)/g,
    (record, label = '', value) => {
      if (/^[a-z]\w+:$/.test(label) || label.startsWith('RPRT')) return record;
      return (
        label + (/^ ?-?\d+$/.test(value) ? '<integer>' : /^ ?\d+\.\d{6}$/.test(value) ? '<float>' : '<text>')
      );
    },
  );
}

async function both(...flags) {
  const daemons = await Promise.all([
    startRigport('-m', 'skanti', '-r', 'sim', '-t', 0, ...flags),
    startRigctld(...flags),
  ]);
  return (command) => Promise.all(daemons.map(({ port }) => netcat(port, `${command}\n`)));
}

test('replies have the form of rigctld’s', async () => {
  const ask = await both();
  const compare = async (commands, reduce = String) => {
    for (const command of commands) {
      const [ours, theirs] = await ask(command);
      expect.soft(reduce(ours), command).toBe(reduce(theirs));
    }
  };
  await compare([...extended(SAME), ...LINES]);
  await compare(extended(SAME_FORM), form);
  await compare(separated(SAME));
  await compare(separated(SAME_FORM), form);
});

test('replies in VFO mode are rigctld’s', async () => {
  const ask = await both('-o');
  for (const command of extended([
    '\\chk_vfo',
    'F VFOA 7050000',
    'f VFOA',
    'M VFOA USB 2400',
    'm VFOA',
    'T VFOA 0',
    't VFOA',
  ])) {
    const [ours, theirs] = await ask(command);
    expect.soft(ours, command).toBe(theirs);
  }
});

test('\\dump_state has the sections of rigctld’s, and \\dump_caps its frame', async () => {
  const ask = await both();
  const SECTIONS =
    /^0\n1\n\d+\n0\n((\S+ \S+ 0x\w+ \S+ \S+ 0x\w+ 0x\w+\n)+(0 ){6}0\n){2}((0x\w+ \d+\n)+0 0\n){2}(\d+\n){4}([\d ]*\n){2}(0x\w+\n){6}(\w+=.*\n)+done\n$/;
  for (const reply of await ask('\\chk_vfo\n\\dump_state')) expect(reply).toMatch(SECTIONS);
  for (const reply of await ask('1'))
    expect(reply).toMatch(/^Caps dump for model: \d+\nModel name:\t.*\nMfg name:\t[^]*\nRPRT 0\n$/);
});

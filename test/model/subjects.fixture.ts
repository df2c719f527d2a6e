/**
 * What the model knows of a device, from the `*.subject.fixture.ts` beside its simulator. An exemption (`hides`,
 * `blindMs`) covers only what no driver could notice, and gives its reason there.
 */
const DEFAULTS = {
  /** The simulator's options, each with its values. */
  readings: {},
  /** What the owner of a unit with these options would configure. */
  settingsFor: () => ({}),
  /** States to be found in, and an operator's moves: `(simulator, n, bench)`, with n from 0 to 999. */
  found: {},
  hands: {},
  /** Commands for clients, beside those that every station gets. */
  lines: [],
  /** `{ dataMode, call, prepare }` for each kind of link. */
  links: [],
  /** `(strike, others, options, lines)`: a line fault that is not injected in a run whose clients send those lines. */
  hides: () => false,
  /** `(bench, options)`: for a fault or an exemption that depends on which byte is struck. */
  fitLine: () => undefined,
  /** `(event, options, keyedBy, sinceRequestMs)`: how long before a key-up a hand or a power cycle can pass unnoticed. */
  blindMs: () => 0,
};

const files = import.meta.glob('../../packages/*/src/**/*.subject.fixture.ts', {
  eager: true,
  import: 'subject',
});
const subjects = Object.fromEntries(
  Object.values(files).map((subject) => [subject.plugin.description.model, { ...DEFAULTS, ...subject }]),
);

export const RIGS = {
  skanti: { radio: subjects.skanti },
  'skanti-tu': { radio: subjects['skanti-tu'] },
  hamlib: { radio: subjects.hamlib },
  microfsk: { modem: subjects.microfsk },
  hal: { modem: subjects.hal },
  dspcom: { modem: subjects.dspcom },
  'skanti and microfsk': { radio: subjects.skanti, modem: subjects.microfsk },
  'skanti-tu and microfsk': { radio: subjects['skanti-tu'], modem: subjects.microfsk },
  'hamlib and hal': { radio: subjects.hamlib, modem: subjects.hal, keyRadio: true },
};

export const rolesOf = (rig) => ['radio', 'modem'].filter((role) => rig[role]);

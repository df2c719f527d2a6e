import { entryOf, RigportError, unknownName, type Plugin } from '@rigport/core';

/** The built-in plugins, loaded on demand. */
const BUILT_IN: Readonly<Record<string, () => Promise<Plugin>>> = {
  skanti: async () => (await import('@rigport/skanti')).skanti,
  'skanti-tu': async () => (await import('@rigport/skanti')).skantiTu,
  hal: async () => (await import('@rigport/hal')).hal,
  microfsk: async () => (await import('@rigport/microfsk')).microfsk,
  dspcom: async () => (await import('@rigport/dspcom')).dspcom,
  hamlib: async () => (await import('@rigport/hamlib')).hamlib,
};

export const BUILT_IN_MODELS = Object.keys(BUILT_IN);

export function allPlugins(): Promise<Plugin[]> {
  return Promise.all(Object.values(BUILT_IN).map((load) => load()));
}

/** By its model name, in any case, or by its Hamlib number. */
export async function findPlugin(model: string, external: readonly Plugin[] = []): Promise<Plugin> {
  const name = model.trim().toLowerCase();
  const isNumber = /^\d+$/.test(name);
  const matches = ({ description }: Plugin) =>
    [description.model, description.hamlibNumber?.toString()].includes(name);
  const plugin =
    external.find(matches) ??
    (isNumber ? (await allPlugins()).find(matches) : await entryOf(BUILT_IN, name)?.());
  if (plugin) return plugin;

  const names = isNumber ? [] : [...BUILT_IN_MODELS, ...external.map(({ description }) => description.model)];
  throw new RigportError('invalid-config', `${unknownName('model', model, names)}; "rigport -l" lists them`);
}

export const EXAMPLES: [command: string, purpose: string][] = [
  ['$0 -m skanti -r /dev/ttyUSB0', 'Serve a radio on port 4532'],
  ['$0 -m microfsk -r /dev/ttyUSB1 --text-port 4540', 'Send what arrives on port 4540 as RTTY'],
  ['$0 --config station.yaml', 'Serve the stations of a file'],
  ['$0 hal flash --help', 'Load firmware into a HAL modem'],
];

/** The demonstration's stations, each with the models of its devices. */
export const DEMO_STATIONS = [
  { name: 'ship', radio: 'skanti', modem: 'hal', mycall: 'N0SHP' },
  { name: 'shore', modem: 'dspcom', mycall: 'N0CST' },
  { name: 'keyer', modem: 'microfsk', mycall: 'N0KEY' },
];

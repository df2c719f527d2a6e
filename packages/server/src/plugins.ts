import { entryOf, RigportError, unknownName, type Plugin } from '@rigport/core';

/** The built-in plugins, loaded on demand. */
const BUILT_IN: Readonly<Record<string, () => Promise<Plugin>>> = {
  skanti: async () => (await import('@rigport/skanti')).skanti,
  microfsk: async () => (await import('@rigport/microfsk')).microfsk,
};

export const BUILT_IN_MODELS = Object.keys(BUILT_IN);

/** The model of the demonstration. */
export const DEMO_RADIO = 'skanti';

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

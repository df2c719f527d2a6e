import { RigportError, unknownName, type Plugin } from '@rigport/core';

/** The built-in plugins, loaded on demand. */
const BUILT_IN: Readonly<Record<string, () => Promise<Plugin>>> = {
  skanti: async () => (await import('@rigport/skanti')).skanti,
};

/** The model of the demonstration. */
export const DEMO_RADIO = 'skanti';

export function allPlugins(): Promise<Plugin[]> {
  return Promise.all(Object.values(BUILT_IN).map((load) => load()));
}

/** By its model name, in any case, or by its Hamlib number. */
export async function findPlugin(model: string): Promise<Plugin> {
  const name = model.trim().toLowerCase();
  if (Object.hasOwn(BUILT_IN, name) && BUILT_IN[name]) return BUILT_IN[name]();
  const plugin = (await allPlugins()).find(({ description }) => description.hamlibNumber === Number(name));
  if (plugin) return plugin;
  const names = /^\d+$/.test(name) ? [] : Object.keys(BUILT_IN);
  throw new RigportError('invalid-config', `${unknownName('model', model, names)}; "rigport -l" lists them`);
}

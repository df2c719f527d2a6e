import type { Device } from './capabilities.js';
import { capabilitiesOf, type CapabilityName, type Description } from './description.js';
import { RigportError } from './errors.js';

const ANY_DEVICE = ['status.on', 'stopTransmitting'];

function methodsOf({
  settings = {},
  readings = {},
  actions = {},
}: Description): Record<CapabilityName, string[]> {
  const unlessEmpty = (table: object, ...methods: string[]) => (Object.keys(table).length > 0 ? methods : []);
  return {
    frequency: ['set'],
    mode: ['set'],
    ptt: ['set'],
    txData: ['send', 'drain', 'finish', 'on'],
    rxData: ['on'],
    link: ['connect', 'listen', 'disconnect', 'on'],
    packet: ['send', 'configure', 'on'],
    morse: ['send'],
    secondaryPort: ['open'],
    settings: [...unlessEmpty(settings, 'get', 'set', 'on'), ...unlessEmpty(readings, 'read')],
    actions: unlessEmpty(actions, 'run'),
  };
}

function hasFunction(device: unknown, path: string): boolean {
  const member = (owner: unknown, name: string) => (owner as Record<string, unknown> | undefined)?.[name];
  return typeof path.split('.').reduce(member, device) === 'function';
}

/** Callers pass over a member that is absent, so a device without one that it declares would succeed at nothing. */
export function requireDeclaredMembers(model: string, device: Partial<Device> | undefined): void {
  const fault = (what: string) =>
    new RigportError('invalid-config', `the plugin ${model} is faulty: ${what}`);
  const description = device?.description;
  if (!description) throw fault('its device has no description');
  const methods = methodsOf(description);
  for (const name of capabilitiesOf(description)) {
    const missing = methods[name].find((method) => !hasFunction(device, `${name}.${method}`));
    if (missing) throw fault(`it declares ${name}, but its device has no ${name}.${missing}()`);
  }
  const missing = ANY_DEVICE.find((path) => !hasFunction(device, path));
  if (missing) throw fault(`its device has no ${missing}()`);
}

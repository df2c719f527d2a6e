import { fullName, mapValues, parsePath } from '@rigport/core';
import type { Layout, State } from '@rigport/panel';
import { VIA_MODEM } from '../../station/config.js';
import type { Station } from '../../station/station.js';

export function layoutOf({ config, slots, dial, controls, traffic, transmitter }: Station): Layout {
  const isSimulated = (path: unknown) =>
    typeof path === 'string' && (path === VIA_MODEM || parsePath(path).kind === 'simulator');
  return {
    simulated: slots.every(({ role }) => isSimulated(config[role]?.path)),
    frequency: dial.spec,
    modes: dial.modes,
    has: {
      ptt: transmitter.keyer !== undefined,
      txData: traffic.has('txData'),
      rxData: traffic.has('rxData'),
      link: traffic.has('link'),
    },
    settings: controls.settingTable,
    readings: mapValues(Object.fromEntries(controls.list('readings')), ({ slot, spec }) => ({
      ...spec,
      // Until a radio has been seen, it is safer to take it for one that minds.
      disturbs: slot.device ? slot.device.release !== undefined : slot.role === 'radio',
    })),
    actions: mapValues(controls.actionTable, (spec, name) => {
      const control = controls.find('actions', name);
      return { ...spec, locked: spec.dangerous === true && !control?.slot.unlock.includes(control.name) };
    }),
    macros: config.macros ?? {},
  };
}

export function stateOf(station: Station): State {
  const { status, slots, guard, controls, clients } = station;
  return {
    ...status,
    secondsLeft: guard.secondsLeft === undefined ? null : Math.ceil(guard.secondsLeft),
    devices: status.devices.map((device, index) => {
      const slot = slots[index];
      return { ...device, title: slot ? fullName(slot.description) : device.model };
    }),
    clients: Array.from(clients, ({ name }) => name),
    // What an absent device held is not a live value.
    values: mapValues(controls.settingTable, (_spec, name) => {
      const slot = controls.find('settings', name)?.slot;
      return slot && !slot.device ? undefined : controls.value(name);
    }),
  };
}

import type { LinkState } from '@rigport/core';
import type { Role, Slot } from './slot.js';
import type { Station } from './station.js';

export interface DeviceStatus {
  readonly role: Role;
  readonly model: string;
  readonly path: string | null;
  readonly online: boolean;
  readonly identity: string | null;
  /** It stays after the device has recovered. */
  readonly lastError: string | null;
}

export interface StationStatus {
  readonly name: string;
  /** All devices are. */
  readonly online: boolean;
  /** 0 when unknown. */
  readonly frequencyHz: number;
  /** Null unless split. */
  readonly splitHz: number | null;
  /** No radio stands behind the frequency: it is only what clients have said. */
  readonly ownDial: boolean;
  readonly mode: string | null;
  readonly passbandHz: number | null;
  readonly ptt: boolean;
  readonly keyedBy: readonly string[];
  readonly dataMode: string | null;
  readonly link: LinkState['phase'] | null;
  readonly remoteCall: string | null;
  /** The modem would answer a call now. */
  readonly listening: boolean;
  /** Bytes accepted and not yet on the air. */
  readonly txPending: number;
  /** What is still on its way to a device. */
  readonly pending: readonly string[];
  readonly devices: readonly DeviceStatus[];
}

function deviceStatus({ role, description, device, lastError }: Slot, path: unknown): DeviceStatus {
  return {
    role,
    model: description.model,
    path: typeof path === 'string' ? path : null,
    online: device !== undefined,
    identity: device?.status.state.identity ?? null,
    lastError: lastError?.message ?? null,
  };
}

export function stationStatus({ name, config, slots, dial, guard, links, traffic }: Station): StationStatus {
  const devices = slots.map((slot) => deviceStatus(slot, config[slot.role]?.path));
  return {
    name,
    online: devices.every((device) => device.online),
    frequencyHz: dial.tuning.receiveHz,
    splitHz: dial.tuning.transmitHz ?? null,
    ownDial: !dial.tuner,
    mode: dial.mode?.name ?? null,
    passbandHz: dial.mode?.passbandHz ?? null,
    ptt: guard.keyed,
    keyedBy: guard.owners.map((owner) => owner.name),
    dataMode: traffic.dataMode ?? null,
    link: links.state?.phase ?? null,
    remoteCall: (links.active ? links.state?.remoteCall : undefined) ?? null,
    listening: links.state?.listening ?? false,
    txPending: traffic.pendingBytes,
    pending: slots.flatMap((slot) => slot.writes.pendingNames),
    devices,
  };
}

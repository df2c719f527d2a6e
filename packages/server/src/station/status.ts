import type { DeviceStatus, StationStatus } from '@rigport/core';
import type { StationConfig } from './config.js';
import type { Dial } from './dial.js';
import type { TransmitGuard } from './guard.js';
import type { LinkAccess } from './link-access.js';
import type { Traffic } from './traffic.js';
import type { Slot } from './slot.js';

interface Parts {
  readonly config: StationConfig;
  readonly slots: readonly Slot[];
  readonly dial: Dial;
  readonly guard: TransmitGuard;
  readonly linkAccess: LinkAccess;
  readonly traffic: Traffic;
}

function deviceStatus(
  { role, description, device, lastError, surprises }: Slot,
  path: unknown,
): DeviceStatus {
  return {
    role,
    model: description.model,
    path: typeof path === 'string' ? path : null,
    online: device !== undefined,
    identity: device?.status.state.identity ?? null,
    lastError: lastError?.message ?? null,
    surprises,
  };
}

export function stationStatus({ config, slots, dial, guard, linkAccess, traffic }: Parts): StationStatus {
  const devices = slots.map((slot) => deviceStatus(slot, config[slot.role]?.path));
  return {
    name: config.name,
    online: devices.every((device) => device.online),
    frequencyHz: dial.tuning.receiveHz,
    splitHz: dial.tuning.transmitHz ?? null,
    ownDial: !dial.tuner,
    mode: dial.mode?.name ?? null,
    passbandHz: dial.mode?.passbandHz ?? null,
    ptt: guard.keyed,
    keyedBy: guard.owners.map((owner) => owner.name),
    dataMode: traffic.dataMode ?? null,
    link: linkAccess.state?.phase ?? null,
    remoteCall: (linkAccess.active ? linkAccess.state?.remoteCall : undefined) ?? null,
    listening: linkAccess.state?.listening ?? false,
    txPending: traffic.pendingBytes,
    pending: slots.flatMap((slot) => slot.writes.pendingNames),
    devices,
  };
}

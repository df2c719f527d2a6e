import type { DeviceStatus, Listenable, StationStatus } from '@rigport/core';
import type { DaemonConfig } from './daemon/config.js';
import { startDaemon as start } from './daemon/daemon.js';
import type { FrontEndName } from './daemon/front-ends.js';
import type { StationEvents } from './station/context.js';
import type { StationOptions } from './station/station.js';

export { loadConfig } from './config/load.js';
export type {
  DaemonConfig,
  Listen,
  ListenerConfig,
  PanelConfig,
  ServedStationConfig,
} from './daemon/config.js';
export type { DeviceConfig, StationConfig, TransmitConfig } from './station/config.js';
export type { DeviceStatus, FrontEndName, StationEvents, StationOptions, StationStatus };

/** A running station, to watch. It is driven through its ports, like any client's, so that the guard knows its owner. */
export interface StationView extends Listenable<StationEvents> {
  readonly name: string;
  readonly status: StationStatus;
}

export interface Daemon {
  /** `ports` has the first port of each front end. */
  readonly stations: readonly {
    readonly station: StationView;
    readonly ports: Partial<Record<FrontEndName, number>>;
  }[];
  readonly panelUrl?: string;
  /** Drops the clients, unkeys and closes the devices. Call it before the process ends. */
  close(): Promise<void>;
}

/** Resolves once every port listens; the devices are found in the background. A failure leaves nothing open. */
export function startDaemon(config: DaemonConfig, options?: StationOptions): Promise<Daemon> {
  return start(config, options);
}

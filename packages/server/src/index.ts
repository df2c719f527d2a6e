export {
  startDaemon,
  type Daemon,
  type DaemonConfig,
  type Ports,
  type ServedStation,
  type ServedStationConfig,
} from './daemon/daemon.js';
export type { DeviceConfig, StationConfig, TransmitConfig } from './station/config.js';
export type { DeviceStatus, StationStatus } from './station/status.js';
export { Station, type StationEvents, type StationOptions } from './station/station.js';

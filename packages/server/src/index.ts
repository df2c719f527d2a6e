export { loadConfig } from './config/load.js';
export type { DaemonConfig, Listen, ListenerConfig, ServedStationConfig } from './daemon/config.js';
export { startDaemon, type Daemon, type ServedStation } from './daemon/daemon.js';
export type { DeviceConfig, StationConfig, TransmitConfig } from './station/config.js';
export { Station, type StationEvents, type StationOptions } from './station/station.js';
export type { DeviceStatus, StationStatus } from './station/status.js';

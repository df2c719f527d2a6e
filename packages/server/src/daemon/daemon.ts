import { ignore } from '@rigport/core';
import type { FrontEndOptions } from '../front-ends/front-end.js';
import type { StationConfig } from '../station/config.js';
import { Station, type StationOptions } from '../station/station.js';
import { FRONT_ENDS, type FrontEndName } from './front-ends.js';
import { hostAndPort, Sockets } from './sockets.js';

export type Ports = Partial<Record<FrontEndName, number>>;

export interface ServedStationConfig extends StationConfig, FrontEndOptions {
  /** Port 0 lets the system choose. */
  readonly listen: Ports;
}

export interface DaemonConfig {
  /** By default `localhost`, which is both 127.0.0.1 and ::1. */
  readonly address?: string;
  readonly stations: readonly ServedStationConfig[];
}

export interface ServedStation {
  readonly station: Station;
  readonly ports: Ports;
}

export interface Daemon {
  readonly stations: readonly ServedStation[];
  /** Drops the clients, unkeys and closes the devices. */
  close(): Promise<void>;
}

/** Resolves once every port listens; the devices are found in the background. A failure leaves nothing open. */
export async function startDaemon(config: DaemonConfig, options: StationOptions = {}): Promise<Daemon> {
  const { address = 'localhost' } = config;
  const { log = ignore } = options;
  const stations = config.stations.map((settings) => {
    const ports: Ports = {};
    return { settings, station: new Station(settings, options), ports };
  });
  const sockets = new Sockets(address, log);
  const close = async () => {
    sockets.close();
    await Promise.all(stations.map(({ station }) => station.close()));
  };

  try {
    for (const { settings, station, ports } of stations) {
      for (const [name, port] of Object.entries(settings.listen) as [FrontEndName, number][]) {
        const { serve } = await FRONT_ENDS[name].load();
        await serve(
          station,
          { tcp: async (accept) => void (ports[name] = await sockets.listenTcp(port, accept)) },
          settings,
        );
      }
    }
  } catch (error) {
    await close();
    throw error;
  }

  // Only now: a second daemon, started by mistake, must fail before it touches the first one's radio.
  for (const { station, ports } of stations) {
    for (const [name, port] of Object.entries(ports))
      station.log('info', `${name} listening on ${hostAndPort(address, port)}`);
    void station.start();
  }
  return { stations: stations.map(({ station, ports }) => ({ station, ports })), close };
}

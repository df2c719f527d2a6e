import { ignore, systemClock } from '@rigport/core';
import { macroProblems } from '../front-ends/web/macros.js';
import { Station, type StationOptions } from '../station/station.js';
import { listeners, requireSuitable, type DaemonConfig } from './config.js';
import { FRONT_ENDS, type FrontEndName } from './front-ends.js';
import { PortListener } from './listener.js';
import { hostAndPort, Sockets } from './sockets.js';

export async function startDaemon(config: DaemonConfig, options: StationOptions = {}) {
  const { log = ignore, clock = systemClock } = options;
  const { web } = config;
  const sockets = new Sockets(config, clock, log);
  const served = config.stations.map((settings) => {
    const station = new Station(settings, options);
    const ports = listeners(settings.listen).map(({ name, ...listener }) => {
      requireSuitable(settings, name);
      return new PortListener(name, listener, station, sockets);
    });
    return { settings, station, ports };
  });
  const close = async () => {
    const closing = served.map(({ station }) => station.close());
    sockets.close();
    await Promise.all(closing);
  };

  let panelUrl: string | undefined;
  try {
    for (const { settings, station, ports } of served) {
      for (const listener of ports)
        await (await FRONT_ENDS[listener.name].load()).serve(station, listener, settings);
    }
    if (web !== undefined) {
      const { startPanel } = await import('./panel.js');
      panelUrl = await startPanel(
        typeof web === 'number' ? { port: web } : web,
        served.map(({ station }) => station),
        sockets,
      );
    }
  } catch (error) {
    await close();
    throw error;
  }

  if (sockets.exposed) {
    const who = config.allow ? 'any host that "allow" names' : `anyone who can reach ${sockets.address}`;
    log('warn', `these protocols have no authentication: ${who} can key the transmitter`);
  }
  if (panelUrl) log('info', `the panel is at ${panelUrl}`);
  // Only now: a second daemon, started by mistake, must fail before it touches the first one's radio.
  for (const { station, ports } of served) {
    for (const { name, port, config: listener } of ports) {
      station.log(
        'info',
        `${name} listening on ${hostAndPort(sockets.address, port)}${listener.readOnly ? ', read-only' : ''}`,
      );
    }
    for (const problem of macroProblems(station)) station.log('warn', problem);
    void station.start();
  }
  const stations = served.map(({ station, ports }) => {
    const first: Partial<Record<FrontEndName, number>> = {};
    for (const { name, port } of ports) first[name] ??= port;
    return { station, ports: first };
  });
  return { stations, panelUrl, close };
}

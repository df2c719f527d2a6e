import { RigportError } from '@rigport/core';
import type { FrontEndOptions } from '../front-ends/front-end.js';
import type { StationConfig } from '../station/config.js';
import { FRONT_END_NAMES, FRONT_ENDS, type FrontEndName } from './front-ends.js';

export const RIGCTLD_PORT = 4532;

export interface ListenerConfig {
  /** 0 lets the system choose. */
  readonly port: number;
  /** Its clients can watch, but neither change anything nor transmit nor stop a transmission. */
  readonly readOnly?: boolean;
}

export type Listen = Partial<
  Record<FrontEndName, number | ListenerConfig | readonly (number | ListenerConfig)[]>
>;

export interface ServedStationConfig extends StationConfig, FrontEndOptions {
  readonly listen: Listen;
}

export interface PanelConfig {
  readonly port: number;
  /** Keeps the panel's address the same from one start to the next. */
  readonly token?: string;
}

export interface DaemonConfig {
  /** By default `localhost`, which is both 127.0.0.1 and ::1. */
  readonly address?: string;
  /** Addresses and networks such as `192.168.1.0/24`. With it, no other peer is served, not even a local one. */
  readonly allow?: readonly string[];
  /** The port of the panel in the browser. */
  readonly web?: number | PanelConfig;
  readonly stations: readonly ServedStationConfig[];
}

export function listeners(listen: Listen): (ListenerConfig & { name: FrontEndName })[] {
  return FRONT_END_NAMES.flatMap((name) =>
    [listen[name] ?? []]
      .flat()
      .map((entry) => ({ name, ...(typeof entry === 'number' ? { port: entry } : entry) })),
  );
}

export function suits({ modem }: StationConfig, name: FrontEndName): boolean {
  const offered: readonly string[] = modem?.plugin.description.capabilities ?? [];
  return FRONT_ENDS[name].needs?.some((capability) => offered.includes(capability)) ?? true;
}

export function requireSuitable(station: StationConfig, name: FrontEndName): void {
  if (suits(station, name)) return;
  const needs = `the ${name} port needs a modem with the ${FRONT_ENDS[name].needs?.join(' or ') ?? ''} capability`;
  const has = station.modem
    ? `${station.modem.plugin.description.model} lacks it`
    : 'this station has no modem';
  throw new RigportError('invalid-config', `${needs}, and ${has}`);
}

import type { Json, Readers } from '@rigport/core';
import { plain } from '../../protocol/bytes.js';
import { decodeMode, decodeSelfTest } from '../../protocol/hf-host.js';
import type { Menu } from '../../description/modes.js';
import type { DspcomReadings } from '../../description/settings.js';
import type { Session } from '../../session/session.js';
import type { Unit } from '../../session/unit.js';
import type { Transceiver } from '../frequency.js';

export function readers(unit: Unit, session: Session, transceiver: Transceiver): Readers<DspcomReadings> {
  const { host, terminal } = unit;
  const fromHost = (read: () => Promise<Json>) => () => session.inHostMode('this reading', read);
  const fromTerminal = (menu: Menu, command: string) =>
    session.detour('this reading', 'hf-terminal', () => terminal.sayIn(menu, command, Boolean));

  return {
    version: () => unit.status.state.identity ?? null,
    controlCharacters: () =>
      Object.fromEntries(
        Object.entries(unit.controlCharacters).map(([name, key]) => [name, key.charCodeAt(0)]),
      ),
    selfTest: fromHost(async () => decodeSelfTest(await host.ask('sh', 1))),
    status: fromHost(async () => {
      const { fault, ...status } = await host.status();
      return { ...status, fault: fault?.error.message ?? null };
    }),
    linkStatus: fromHost(() => host.linkStatus()),
    heardCall: fromHost(async () => {
      const call = plain(await host.ask('sgcc', 'string')) || unit.heardCall;
      unit.heardCall = '';
      return call;
    }),
    buffers: fromHost(async () => ({
      unsentBytes: await host.count('bf'),
      freeBytes: await host.count('bt'),
      receivedBytes: await host.count('br'),
      echoedBytes: await host.count('gf'),
    })),
    clock: fromHost(async () => plain(await host.ask('tt', 'string'))),
    powerUpMode: fromHost(async () => decodeMode(await host.ask('mes', 1)) ?? null),
    transceiverState: fromHost(async () => ({
      ...(await transceiver.state()),
      sideband: (await host.ask('ept', 1)) === '1' ? 'LSB' : 'USB',
    })),
    scanFrequencyHz: fromHost(async () => (unit.scanning ? Number(await host.ask('ft', 'string')) : null)),
    scanList: () => fromTerminal('K', 'SCANF'),
    parameters: () => fromTerminal('K', 'PARAMETER'),
    analogInputs: () => fromTerminal('K', 'GETAD'),
    linkStatistics: () =>
      fromTerminal(unit.settings.get('dataMode')?.startsWith('amtor') ? 'A' : 'P', 'SHOW'),
  };
}

import { dataKind, isRigportError, tolerating, type SettingWriters, type Value } from '@rigport/core';
import type { DspcomMode, DspcomSettings, SettingName } from '../../description/settings.js';
import { twiceAlike } from '../../port/port.js';
import { FLAGS } from '../../protocol/hf-host.js';
import { createEngine } from '../../session/engines/index.js';
import { PACKET_PARAMETERS } from '../../protocol/packet-parameters.js';
import type { Session } from '../../session/session.js';
import type { Transceiver } from '../frequency.js';
import type { EngineLine } from '../tx-data.js';
import type { Unit } from '../../session/unit.js';
import { HOST_NAMES, HOST_SETTINGS, type HostSettingName } from '../../session/host-settings.js';
import { SG2000, TERMINAL_NAMES, TERMINAL_SETTINGS } from '../../protocol/terminal-settings.js';

type Writer = (value: Value) => Promise<void>;

function forEach<Name extends string>(names: readonly Name[], writer: (name: Name) => Writer) {
  return Object.fromEntries(names.map((name) => [name, writer(name)])) as Record<Name, Writer>;
}

export function settingWriters(
  unit: Unit,
  session: Session,
  line: EngineLine,
  transceiver: Transceiver,
): SettingWriters<DspcomSettings> {
  const mode = () => unit.settings.get('dataMode') ?? 'baudot';
  const inPacketMode = () => dataKind(mode()) === 'packet';

  // These two learn the value at once: the way back to the data mode sets whatever differs from the store.
  const inHostMode = (name: HostSettingName) => (value: Value) =>
    session.inHostMode(name, async () => {
      const { write, read } = HOST_SETTINGS[name];
      await write(unit.host, value).catch(async (error: unknown) => {
        if (!isRigportError(error, 'rejected')) throw error;
        // The unit may have taken some other value.
        const held = await twiceAlike(() => read(unit.host)).catch(tolerating('rejected'));
        unit.settings.learn(name, held as never);
        throw error;
      });
      unit.choose(name);
      unit.settings.learn(name, value as never);
    });

  const inTerminalMode = (name: SettingName, value: Value, spellings: readonly string[], text: string) =>
    session.detour(name, 'hf-terminal', async () => {
      await unit.terminal.set(spellings, text);
      unit.settings.learn(name, value as never);
    });

  /** Within a task: the engine reads the value from the store, so it goes there first, and back if it is refused. */
  async function refreshWith(name: SettingName, value: Value): Promise<void> {
    const before = unit.settings.get(name);
    unit.settings.learn(name, value as never);
    try {
      await session.engine.refresh();
    } catch (error) {
      unit.settings.learn(name, before as never);
      throw error;
    }
  }

  const throughEngine = (name: SettingName) => (value: Value) =>
    session.run(async () => {
      if (value === unit.settings.get(name)) return;
      await session.requireIdle(name);
      await refreshWith(name, value);
    });

  const tone = (name: 'markHz' | 'spaceHz') => (toneHz: number) =>
    session.run(async () => {
      await session.requireIdle(name);
      const before = unit.chosenTones;
      unit.chosenTones = name === 'markHz' ? withMark(before, toneHz) : { ...before, spaceHz: toneHz };
      await session.engine.refresh().catch((error: unknown) => {
        unit.chosenTones = before;
        throw error;
      });
    });

  async function changeMode(dataMode?: DspcomMode, nativeKiss?: boolean): Promise<void> {
    line.modeChanges++;
    const change = async () => {
      const { settings } = unit;
      const [newMode, newKiss] = [dataMode ?? mode(), nativeKiss ?? settings.get('nativeKiss') === true];
      if (newMode !== mode() || (inPacketMode() && newKiss !== settings.get('nativeKiss'))) {
        await session.requireIdle('a change of mode');
        await session.switchTo(createEngine(unit, newMode, newKiss));
      }
      settings.learn('dataMode', newMode);
      settings.learn('nativeKiss', newKiss);
    };
    await session.run(change).finally(() => line.modeChanges--);
  }

  return {
    ...forEach(HOST_NAMES, inHostMode),
    ...forEach(TERMINAL_NAMES, (name) => (value) => {
      const [spellings, encode] = TERMINAL_SETTINGS[name];
      return inTerminalMode(name, value, spellings, encode(value));
    }),
    ...forEach(['baudotCode', 'mycall', 'selcal', 'dualStandby', 'cwPaddle', 'voiceFilter'], throughEngine),
    ...forEach(
      PACKET_PARAMETERS.map(({ setting }) => setting),
      (name) => (value) => session.run(async () => (inPacketMode() ? refreshWith(name, value) : undefined)),
    ),
    extraWaitMs: (waitMs) => void (unit.port.extraWaitMs = waitMs),
    cwDecode: (on) =>
      session.inHostMode('cwDecode', async () => {
        // In other modes it may not read back.
        await (mode() === 'cw'
          ? unit.host.setFlag('cwDecode', on)
          : unit.host.tell('eef', FLAGS.cwDecode + String(Number(on))));
        unit.choose('cwDecode');
      }),
    dataMode: (dataMode) => (dataMode === mode() && !line.modeChanges ? undefined : changeMode(dataMode)),
    nativeKiss: (nativeKiss) => changeMode(undefined, nativeKiss),
    markHz: tone('markHz'),
    spaceHz: tone('spaceHz'),
    async transceiver(type) {
      await (type === 'sg2000'
        ? inTerminalMode('transceiver', type, ...SG2000)
        : inHostMode('transceiver')(type));
      await transceiver.meet();
    },
  };
}

/** A new mark tone takes a chosen space tone along, so that the two can be moved one after the other. */
function withMark({ markHz, spaceHz }: Unit['chosenTones'], newMarkHz: number): Unit['chosenTones'] {
  const follows = markHz !== undefined && spaceHz !== undefined;
  return { markHz: newMarkHz, spaceHz: follows ? spaceHz + newMarkHz - markHz : spaceHz };
}

import { RigportError, sleep, type ActionHandlers } from '@rigport/core';
import { character } from '../../protocol/bytes.js';
import { UNIT_MODES } from '../../description/modes.js';
import { Restart, type HfDialect } from '../../port/navigator.js';
import { hostString, modeCode } from '../../protocol/hf-host.js';
import { terminalCommand } from '../../protocol/hf-terminal.js';
import { MAX_FRAME_BYTES } from '../../protocol/packet-host.js';
import { ACTIONS } from '../../description/actions.js';
import { PACKET_PARAMETERS } from '../../protocol/packet-parameters.js';
import type { Session } from '../../session/session.js';
import type { EngineLine } from '../tx-data.js';
import type { Unit } from '../../session/unit.js';
import { Mailbox } from './mailbox.js';
import {
  learnControlCharacters,
  learnSettings,
  mendHostSettings,
  putBackFlags,
  takeStock,
} from '../../session/stock.js';
import type { Transceiver } from '../frequency.js';

export type DspcomActions = ActionHandlers<typeof ACTIONS>;

const EEPROM_MS = 5000;
const KEY_COMMANDS = { break: 'BRKCHAR', changeover: 'CHOCHAR', qrt: 'QRTCHAR' };

/** `dd.mm.yy hh:mm:ss`, from the same in ISO order. */
function clockTime(iso: string): string {
  const parsed = new Date(`${iso}Z`);
  if (Number.isNaN(parsed.getTime()) || !parsed.toISOString().startsWith(iso)) {
    throw new RigportError('invalid-argument', `there is no such time as ${iso}`);
  }
  return iso.replace(/^\d\d(\d\d)-(\d\d)-(\d\d)T/, '$3.$2.$1 ');
}

export function actionHandlers(
  unit: Unit,
  session: Session,
  line: EngineLine,
  transceiver: Transceiver,
): DspcomActions {
  const { host, terminal, navigator } = unit;
  const mailbox = new Mailbox(unit, session);
  const tell = (what: string, name: string, argument?: string) =>
    session.inHostMode(what, () => host.tell(name, argument));
  const setInKeyMenu = (what: string, name: string, value: number) =>
    session.detour(what, 'hf-terminal', () => terminal.set([name], String(value)));

  /** For commands after which the unit holds other settings. */
  const replacingSettings = (what: string, dialect: HfDialect, task: () => Promise<unknown>) =>
    session.detour(what, dialect, async () => {
      await task();
      unit.foundFlags.clear();
      unit.chosenFlags.clear();
      await takeStock(unit);
    });
  const restartBy = (name: string) => async () => {
    await host.ask(name, 'ack', { once: true, answerMs: EEPROM_MS }).catch((error: unknown) => {
      // A unit may restart before it answers.
      if (!(error instanceof Restart)) throw error;
    });
    await navigator.awaitRestart();
  };

  return {
    shift: (to) => tell('shift', 'eu', to === 'letters' ? 'b' : 'z'),
    'set-clock': async (time = new Date().toISOString().slice(0, 19)) =>
      tell('set-clock', 'tt', hostString(clockTime(time))),
    scan: (seconds, ...frequenciesHz) => transceiver.scan(seconds, frequenciesHz),
    'stop-scan': () => transceiver.stopScan(),

    'mail-list': () => mailbox.list(),
    'mail-read': (name) => mailbox.read(name),
    'mail-write': (name, ...words) => mailbox.write(name, words.join(' ')),
    'mail-delete': (name) => mailbox.delete(name),
    'mail-users': () => mailbox.users(),
    'mail-take-caller': () => tell('mail-take-caller', 'tmg'),
    'mail-erase': () => mailbox.erase(),
    'mail-reset': () => session.detour('mail-reset', 'hf-terminal', () => terminal.sayIn('K', 'RESMBOX')),

    'align-input': (input, seconds) =>
      session.runKeyUp((signal) =>
        session.away('align-input', 'hf-terminal', async () => {
          await terminal.sayIn('K', `TEST ${input}`);
          await sleep(unit.port.clock, seconds * 1000, signal);
        }),
      ),
    restart: () => replacingSettings('restart', 'hf-host', restartBy('ra')),
    'restart-dsp': () => session.detour('restart-dsp', 'hf-host', restartBy('rd')),
    reload: () => replacingSettings('reload', 'hf-terminal', () => terminal.sayIn('K', 'RELOAD')),
    save: () =>
      session.detour('save', 'hf-host', async () => {
        await mendHostSettings(unit);
        await unit.identify('itself');
        await putBackFlags(unit);
        try {
          await host.ask('eep', 'ack', { answerMs: EEPROM_MS });
        } finally {
          await putBackFlags(unit, 'borrow');
        }
      }),
    'factory-reset': () =>
      replacingSettings('factory-reset', 'hf-host', async () => {
        await restartBy('re')();
        await navigator.reach('hf-terminal');
        await terminal.sayIn('K', 'RELOAD');
      }),
    'set-power-up-mode'(mode) {
      const number = UNIT_MODES.indexOf(mode);
      unit.powerUpMode = undefined;
      if (number > UNIT_MODES.indexOf('voice')) return setInKeyMenu('set-power-up-mode', 'SSTBY', number);
      return session.inHostMode('set-power-up-mode', () => host.set('mes', 1, modeCode(mode)));
    },
    async 'set-serial-port'(port) {
      const moved = new RigportError(
        'port',
        `the DSPCOM now uses its ${port.toUpperCase()} socket: move the cable`,
      );
      const move = async () => {
        await terminal.say('K');
        await unit.port.converse(terminalCommand(`SERPORT ${Number(port === 'aux')}`));
        // The unit answers on its other socket from here on, so there is no way back to the data mode.
        throw moved;
      };
      await session.detour('set-serial-port', 'hf-terminal', move).catch((error: unknown) => {
        if (error !== moved) throw error;
      });
    },
    'set-aux-baud': (baud) =>
      setInKeyMenu('set-aux-baud', 'SERBAUD', ACTIONS['set-aux-baud'].arguments[0].enum.indexOf(baud)),
    'set-handshake': (number) => setInKeyMenu('set-handshake', 'HSKMODE', number),
    async 'set-control-character'(purpose, letter) {
      const key = character(letter.charCodeAt(0) - 0x40);
      if (Object.values(unit.controlCharacters).includes(key)) {
        throw new RigportError('invalid-argument', `Ctrl-${letter} is in use already`);
      }
      await session.detour('set-control-character', 'hf-terminal', async () => {
        await terminal.sayIn('K', `${KEY_COMMANDS[purpose]} ${key}`);
        await navigator.reach('hf-host');
        await learnControlCharacters(unit);
        if (unit.controlCharacters[purpose] === key) return;
        throw new RigportError('rejected', `the DSPCOM did not take Ctrl-${letter}`);
      });
    },
    'terminal-command': (menu, ...words) =>
      session.runKeyUp(async (signal) => {
        await session.requireIdle('terminal-command');
        await line.prepare();
        return session.visit('hf-terminal', async () => {
          signal.throwIfAborted();
          unit.transmitting = true;
          const answer = await terminal.sayIn(menu, words.join(' '));
          navigator.dialect = undefined;
          await unit.silenceHf();
          await learnSettings(unit);
          return answer;
        });
      }),
    'packet-command': (...words) =>
      session.runKeyUp(async (signal) => {
        const command = words.join(' ');
        if (session.engine.dialect !== 'packet-host') {
          throw new RigportError('rejected', 'packet-command needs a packet data mode, without nativeKiss');
        }
        if (command.length > MAX_FRAME_BYTES) {
          throw new RigportError('invalid-argument', `a command has at most ${MAX_FRAME_BYTES} characters`);
        }
        await line.prepare();
        signal.throwIfAborted();
        const { body } = await unit.tnc.command(command);
        for (const { setting } of PACKET_PARAMETERS) unit.settings.learn(setting, undefined);
        await session.engine.refresh();
        return body;
      }),
  };
}

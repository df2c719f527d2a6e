import { ignore, RigportError, tolerating, type ActionHandlers } from '@rigport/core';
import { EEPROM_BYTES, TEST_SIGNALS, type AT_ACTIONS, type HalActions } from '../description/actions.js';
import { AT_SHOW, AT_SUMMARY_END, atSetCommand, parseAtSummary } from '../protocol/at-mode.js';
import { requireSetting } from './link/addressing.js';
import { encodeCommand, highThenLow } from '../protocol/codec.js';
import { COMMANDS, RESET_BAUD_RATE, type CommandName } from '../description/opcodes.js';
import { BOOT_MS } from '../session/wake-up.js';
import type { ArqLink } from './link/link.js';
import { AT_IDENTITY, type Session } from '../session/session.js';
import type { Transmitter } from './tx-data/transmitter.js';

/** The manual shows no answer to an AT command that sets, so the modem is given time to store it. */
const AT_STORE_MS = 300;

function atHandlers(session: Session, transmitter: Transmitter, link: ArqLink) {
  const { port, status } = session;
  const inAtMode = <T>(task: () => Promise<T>) => {
    const checked = () => {
      if (session.state !== 'at-mode') throw new RigportError('rejected', 'the modem is not in AT mode');
      return task();
    };
    return session.run(checked, { inAtMode: true, once: true });
  };
  const show = async () => parseAtSummary(await port.askText(AT_SHOW, AT_SUMMARY_END));
  const store = (command: string) =>
    inAtMode(async () => {
      await port.write(command);
      await port.pause(port.patienceMs(AT_STORE_MS));
      return show();
    });

  return {
    async 'enter-at-mode'() {
      const enter = async () => {
        transmitter.requireIdle('AT mode');
        await session.changeBaudRate(RESET_BAUD_RATE);
        session.state = 'at-mode';
        await port.askText(encodeCommand('atMode', [1]), /AT +COMMAND +SET/i);
        status.report({ identity: AT_IDENTITY });
        // It restarts, and nothing tells when that is over.
        await port.pause(port.patienceMs(BOOT_MS));
      };
      await session.run(enter, { once: true });
      await link.listen(false);
    },
    'leave-at-mode': () =>
      inAtMode(async () => {
        await port.askText('AT$Z\r', /8000 +COMMAND +SET/i);
        await port
          .expect('restart', BOOT_MS, ({ name }) => name === 'hardwareReset')
          .catch(tolerating('timeout'));
        await session.restart(new RigportError('cancelled', 'the modem left AT mode'));
      }),
    'at-set': async (name, value) => store(atSetCommand(name, value)),
    'at-defaults': () => store('AT$J\r'),
    'at-show': () => inAtMode(show),
  } satisfies ActionHandlers<typeof AT_ACTIONS>;
}

export function actionHandlers(session: Session, transmitter: Transmitter, link: ArqLink): HalActions {
  const plain = (name: CommandName) => () => session.send(name).then(ignore);
  const signal = (name: CommandName) => {
    transmitter.requireIdle('a test signal or CW ID');
    return transmitter.start(name === 'cwId' ? 'cw-id' : 'signal', name);
  };
  /** At any other time the modem echoes the command and does nothing (§3.1). */
  const asStation = (role: 'sending' | 'receiving', what: string, name: CommandName) => () =>
    session.run(async () => {
      const changeover = transmitter.traffic?.changeover;
      if (changeover?.sending !== (role === 'sending'))
        throw new RigportError('rejected', `only the ${role} station of an AMTOR or P-MODE link can ${what}`);
      if (name !== 'forceEnd') changeover.expectTurn();
      await session.command(name);
    });

  return {
    async 'test-signal'(kind) {
      await transmitter.runKeying(() => signal(TEST_SIGNALS[kind]));
    },
    async 'cw-id'() {
      requireSetting(session.settings.wanted, 'mycall');
      await transmitter.runKeying<unknown>(() =>
        transmitter.traffic ? session.command('cwId') : signal('cwId'),
      );
    },
    'call-cq': () => link.cq('callCq'),
    'answer-cq': () => link.cq('answerCq'),
    changeover: asStation('sending', 'give the turn away', 'over'),
    'break-in': asStation('receiving', 'break in', 'breakIn'),
    'force-end': asStation('receiving', 'force its end', 'forceEnd'),
    'letters-shift': plain('lettersShift'),
    'figures-shift': plain('figuresShift'),
    'check-clock': plain('checkClock'),
    async reset() {
      const reason = new RigportError('cancelled', 'the modem was reset');
      await transmitter.stopAll(reason);
      await session.run(() => session.restart(reason));
    },
    'software-reset': () =>
      session.run(async () => {
        transmitter.requireIdle('a software reset');
        await session.command('softwareReset');
        await session.command('answerCalls', [0]);
        await session.settings.restore();
      }),
    async 'read-eeprom'(address, count = 1) {
      if (address + count > EEPROM_BYTES) {
        throw new RigportError('invalid-argument', `the EEPROM ends at address ${EEPROM_BYTES - 1}`);
      }
      return session.send('readEeprom', [...highThenLow(address), count]);
    },
    async 'write-eeprom'(address, value) {
      // No write is harmless, so a read must show that the firmware has these two commands.
      await session.send('readEeprom', COMMANDS.readEeprom.probe);
      await session.send('writeEeprom', [...highThenLow(address), value], { once: true });
    },
    ...atHandlers(session, transmitter, link),
  };
}

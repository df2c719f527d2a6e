import { ignore, RigportError, tolerating, type ActionHandlers, type StatusReporter } from '@rigport/core';
import { EEPROM_BYTES, TEST_SIGNALS, type AT_ACTIONS, type HalActions } from './actions.js';
import { AT_SHOW, AT_SUMMARY_END, atSetCommand, parseAtSummary } from './at-commands.js';
import { requireSetting } from './calls.js';
import { encodeCommand, highThenLow } from './codec.js';
import { COMMANDS, RESET_BAUD_RATE, type CommandName } from './commands.js';
import type { Configuration } from './configuration.js';
import { BOOT_MS } from './contact.js';
import type { ArqLink } from './link.js';
import type { Session } from './session.js';
import type { Transmitter } from './transmitter.js';

/** The manual shows no answer to an AT command that sets, so the modem is given time to store it. */
const AT_STORE_MS = 300;
export const AT_IDENTITY = 'in AT mode';

interface Parts {
  readonly session: Session;
  readonly configuration: Configuration;
  readonly transmitter: Transmitter;
  readonly link: ArqLink;
  readonly status: StatusReporter;
}

function atOperations({ session, transmitter, link, status }: Parts) {
  const { port } = session;
  const inAtMode = <T>(task: () => Promise<T>) => {
    const checked = () => {
      if (session.state !== 'at-mode') throw new RigportError('rejected', 'the modem is not in AT mode');
      return task();
    };
    return session.run(checked, { inAtMode: true, once: true });
  };
  const show = async () => parseAtSummary(await port.askText(Buffer.from(AT_SHOW), AT_SUMMARY_END));
  const store = (command: string) =>
    inAtMode(async () => {
      await port.write(Buffer.from(command));
      await port.pause(AT_STORE_MS);
      return show();
    });

  return {
    async 'enter-at-mode'() {
      const enter = async () => {
        transmitter.requireIdle('AT mode');
        await session.changeBaudRate(RESET_BAUD_RATE);
        session.state = 'at-mode';
        await port.askText(encodeCommand('atMode', [1]), /AT COMMAND SET/);
        status.report({ identity: AT_IDENTITY });
        // It restarts, and nothing tells when that is over.
        await port.pause(BOOT_MS);
      };
      await session.run(enter, { once: true });
      await link.listen(false);
    },
    'leave-at-mode': () =>
      inAtMode(async () => {
        await port.askText(Buffer.from('AT$Z\r'), /8000 COMMAND SET/);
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

export function operations(parts: Parts): HalActions {
  const { session, configuration, transmitter, link } = parts;
  const plain = (name: CommandName) => () => session.send(name).then(ignore);
  const signal = (name: CommandName) => {
    transmitter.requireIdle('a test signal or CW ID');
    return transmitter.start('signal', name);
  };

  return {
    async 'test-signal'(kind) {
      await transmitter.runKeying(() => signal(TEST_SIGNALS[kind]));
    },
    async 'cw-id'() {
      requireSetting(configuration.wanted, 'mycall');
      await transmitter.runKeying(() => (transmitter.carrier ? session.command('cwId') : signal('cwId')));
    },
    'call-cq': () => link.cq('callCq'),
    'answer-cq': () => link.cq('answerCq'),
    'force-end': () =>
      session.run(async () => {
        // At any other time the modem echoes it and does nothing (§3.1).
        if (!transmitter.carrier?.receiving)
          throw new RigportError(
            'rejected',
            'only the receiving station of an AMTOR or P-MODE link can force its end',
          );
        await session.command('forceEnd');
      }),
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
        await configuration.restore();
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
    ...atOperations(parts),
  };
}

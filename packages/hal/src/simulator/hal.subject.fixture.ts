import { QUESTIONS } from '../description/questions.js';
import { hal } from '../index.js';
import { HalSimulator } from './index.js';
import { READINGS } from './options.js';

/** An earlier program has sent one of these, in the manual's notation. */
const left =
  (...choices) =>
  async (_simulator, n, { line, clock }) => {
    const host = line.open();
    await host.write(Buffer.from(choices[n % choices.length].replaceAll(' ', ''), 'hex'));
    await clock.advance(100);
    await host.close();
  };

const answersTo = (id, option) =>
  Object.values(QUESTIONS[id].answers).map(({ simulator }) => simulator[option]);

export const subject = {
  plugin: hal,
  create: (context, options) => new HalSimulator(context, options),
  readings: {
    ...Object.fromEntries(Object.entries(READINGS).map(([name, usual]) => [name, [usual, !usual]])),
    model: answersTo('model', 'model'),
    commercial: answersTo('pactorMask', 'commercial'),
    firmware: [
      [5, 1],
      [4, 2],
    ],
    linksSelectReceived: [false, true],
    withdrawnSwitchesOn: [false, true],
    lacks: [[], [0x1e, 0x1f], [0x63, 0x94, 0xe1, 0xfe]],
  },
  found: {
    otherSettings: left('804b 8063 8002', '8084 80e4 8003 80ec 8004 80fb 8005 80a5 804b'),
    listening: left('8013 804e 8030 8041 8041 8041 8000 8052'),
    otherMode: left('8084 8081', '8084 8083', '8084 8086', '8080'),
    onAir: left('800b', '8084 8085 800d', '8084 8085 525252', '8080 8012 8000 5252', '8084 8019 8041 8000'),
    midCommand: left('80', '8013 804b', '8067', '806a', '800f', '8009 54', '8034'),
  },
  // Its only control is the power switch.
  hands: {},
  lines: [
    '\\set_conf baud 75',
    '\\set_conf baud 50',
    '\\set_conf markHz 1275',
    '\\set_conf spaceHz 1445',
    '\\set_conf reverse 1',
    '\\set_conf reverse 0',
    '\\set_conf subChannel 4',
    '\\set_conf subChannel 2',
    '\\set_conf transmitDelayMs 11',
    '\\set_conf alternateMycall W1RI',
    '\\set_conf cloverCrcMask 2816',
    '\\set_conf pactorCrcMask 2816',
    '\\action test-signal single',
    '\\action cw-id',
    '\\action reset',
    '\\action software-reset',
  ],
  links: [
    { dataMode: 'pactor', call: 'N0BBB' },
    { dataMode: 'clover', call: 'N0BBB' },
  ],
};

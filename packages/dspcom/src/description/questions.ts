import type { QuestionTable } from '@rigport/core';

const SECOND_STATION = 'It takes a second station.';

export const QUESTIONS: QuestionTable = {
  baudotCode: {
    section: 'host mode, mm; K menu, SSTby',
    question: 'Is mode 6 of host mode Baudot? Terminal mode numbers Baudot and ASCII the other way round.',
    answers: {
      six: { meaning: '6 is Baudot', simulator: { baudotCode: 6 } },
      seven: { meaning: '7 is Baudot', simulator: { baudotCode: 7 }, settings: { baudotCode: 7 } },
    },
    needs: ['owner'],
    how: 'Select mode 6, and read the display.',
  },
  pskCenter: {
    section: 'RTTY menu, CENter and PSK31',
    question: 'In PSK31, does CENter move the PSK31 tone?',
    answers: {
      own: { meaning: 'yes', simulator: { pskHasCenter: true } },
      rtty: {
        meaning: "no, it moves RTTY's tones: leave markHz unset in PSK31",
        simulator: { pskHasCenter: false },
      },
    },
    needs: ['wire'],
    how: "Move the centre in PSK31, and see whether Baudot's has followed.",
  },
  kiss: {
    section: '2.3',
    question: 'Has the packet firmware a KISS mode?',
    answers: {
      present: { meaning: 'yes', simulator: { hasKiss: true } },
      absent: { meaning: 'no', simulator: { hasKiss: false }, settings: { nativeKiss: false } },
    },
    needs: ['wire'],
    how: 'Ask for KISS, and see whether the firmware still answers commands.',
  },
  tuning: {
    section: 'host mode, ft',
    question: 'Does ft take the mark frequency, as QRG does?',
    answers: {
      mark: { meaning: 'yes', simulator: { transceiver: 1, tunesDial: false } },
      dial: {
        meaning: 'no, the frequency is that of the dial',
        simulator: { transceiver: 1, tunesDial: true },
      },
    },
    needs: ['owner'],
    how: 'With transceiver set, tune the radio and read its display.',
  },
  pskProgress: {
    section: 'all menus, BUFfer',
    question: 'Does PSK31 go on sending while BUFfer is asked?',
    answers: {
      continues: { meaning: 'yes', simulator: { commandEndsPsk: false } },
      ends: { meaning: 'no, so rigport cannot send PSK31', simulator: { commandEndsPsk: true } },
    },
    needs: ['transmit'],
    how: 'Send a word in PSK31, and see whether the buffer empties.',
  },
  ownFrames: {
    section: '2.3',
    question: 'Does the packet firmware monitor the frames that it sends?',
    answers: {
      monitored: { meaning: 'yes', simulator: { monitorsOwnFrames: true } },
      unseen: {
        meaning: 'no, so frames are better sent by KISS',
        simulator: { monitorsOwnFrames: false },
        settings: { nativeKiss: true },
      },
    },
    needs: ['transmit'],
    how: 'Send one frame at 300 baud, and look for it in the monitor.',
  },
  messageEnd: {
    section: '2.1.2',
    question: 'What ends a message in the mailbox?',
    answers: {
      nnnn: { meaning: 'NNNN', simulator: { messageEnd: 'NNNN' } },
      ctrlZ: { meaning: 'Ctrl-Z, so a line NNNN stays in each message', simulator: { messageEnd: '\x1a' } },
      other: { meaning: 'something else, so mail-write is of no use', simulator: { messageEnd: '/EX' } },
    },
    needs: [],
    how: 'A wrong guess leaves the unit stuck until it is switched off, so trying it needs unlock.',
  },
  binaryPactor: {
    section: '2.1.1',
    question: "Does PACTOR's automatic coding carry all 256 byte values?",
    answers: {
      all: { meaning: 'yes', simulator: { autoCodingHasSevenBits: false } },
      text: {
        meaning: 'no, only text',
        simulator: { autoCodingHasSevenBits: true },
        settings: { pactorCoding: 'ascii' },
      },
    },
    needs: [],
    how: SECOND_STATION,
  },
  readyAnswers: {
    section: 'host mode, ma and mp',
    question: 'Are calls left unanswered after ma or mp alone?',
    answers: {
      deaf: { meaning: 'yes', simulator: { answersWhenReady: false } },
      answers: {
        meaning: 'no, the unit answers until rigport stops it a second later',
        simulator: { answersWhenReady: true },
      },
    },
    needs: [],
    how: SECOND_STATION,
  },
  sendingBit: {
    section: 'host mode, ss',
    question: 'On a link, is status bit 6 set only while this station has the turn?',
    answers: {
      turn: { meaning: 'yes', simulator: { sendingBitIgnoresTurn: false } },
      link: {
        meaning: 'no, throughout, so rigport never breaks in',
        simulator: { sendingBitIgnoresTurn: true },
      },
    },
    needs: [],
    how: SECOND_STATION,
  },
};

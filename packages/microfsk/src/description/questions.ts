import type { QuestionTable } from '@rigport/core';

/** The manual numbers no sections, so they go by their subjects. */
export const questions: QuestionTable = {
  echo: {
    section: 'Introduction',
    question: 'When does the keyer return a character?',
    answers: {
      sending: { meaning: 'as it sends it', simulator: { echoAt: 'start' } },
      receipt: { meaning: 'as soon as it has it', simulator: { echoAt: 'receipt' } },
      never: { meaning: 'never', simulator: { echoAt: 'never' }, settings: { echo: false } },
    },
    needs: ['transmit'],
    how: 'Send a few characters at once, and time their echoes. The other questions need an echo that comes as it sends.',
  },
  usFigures: {
    section: 'Mode',
    question: 'Does its Baudot have the American figures ! " # $ & and ;?',
    answers: {
      sent: { meaning: 'it sends them all', simulator: { usFigures: 'sent' } },
      lacking: {
        meaning: 'it lacks some or all',
        simulator: { usFigures: 'lacking' },
        settings: { usFigures: false },
      },
    },
    needs: ['transmit'],
    how: 'Send them between letters, and see whether they take their time.',
  },
  foreignBytes: {
    section: 'Introduction',
    question: 'What becomes of a byte that Baudot lacks, such as the NULs that follow a line fault?',
    answers: {
      skipped: { meaning: 'it is skipped', simulator: { foreignBytes: 'skipped' } },
      blank: {
        meaning: "it takes a character's time",
        simulator: { foreignBytes: 'blank' },
        settings: { echo: true },
      },
    },
    needs: ['transmit'],
    how: 'Send three NULs between letters, and see whether they take time.',
  },
  shiftAfterSpace: {
    section: 'UnshiftOnSpace',
    question: 'With unshift on space, does a letter after a space get a shift?',
    answers: {
      no: { meaning: 'no', simulator: { shiftAfterSpace: false } },
      yes: {
        meaning: 'yes, so text takes longer',
        simulator: { shiftAfterSpace: true },
        settings: { echo: true },
      },
    },
    needs: ['transmit'],
    how: 'Time letters with spaces between them.',
  },
  speed: {
    section: 'Baudrate',
    question: 'Does text leave as fast as speed and stop bits say?',
    answers: {
      exact: { meaning: 'yes, within about 1%', simulator: { slowness: 1 } },
      slow: { meaning: 'no, more slowly', simulator: { slowness: 1.1 }, settings: { echo: true } },
    },
    needs: ['transmit'],
    how: 'Time ten seconds of RY.',
  },
  unkeyedText: {
    section: 'Tx/Rx',
    question: 'What becomes of text that finds the keyer in receive, as after a crash?',
    answers: {
      lost: { meaning: 'it is lost', simulator: { unkeyedText: 'lost' } },
      kept: {
        meaning: 'it goes out at the next key-up',
        simulator: { unkeyedText: 'kept' },
        settings: { echo: true },
      },
    },
    needs: ['transmit'],
    how: 'Write two characters, then key, and see when their echoes come.',
  },
};

import type { QuestionTable } from '@rigport/core';

/** The transceiver unit's pages have no numbered sections. */
export const questions: QuestionTable = {
  agcCommands: {
    section: 'TU 8XXX command table and menu',
    question: 'Which command selects fast AGC?',
    answers: {
      table: { meaning: 'AA, as the table says', simulator: { agcCommands: 'table' } },
      menu: {
        meaning: 'AF, as the menu says, so that agc=off gives fast AGC',
        simulator: { agcCommands: 'menu' },
      },
    },
    needs: ['wire'],
    how: 'Send AF with the receiver in USB, and read the AGC back.',
  },
  negativeBfo: {
    section: 'TU 8XXX command table',
    question: 'Is a negative BFO entered as B=-16?',
    answers: {
      taken: { meaning: 'yes', simulator: { negativeBfo: 'taken' } },
      unsigned: { meaning: 'the sign is ignored; use step-bfo', simulator: { negativeBfo: 'unsigned' } },
      refused: { meaning: 'it is refused; use step-bfo', simulator: { negativeBfo: 'refused' } },
    },
    needs: ['wire'],
    how: 'Enter -300 Hz, and read the BFO back.',
  },
  powerWords: {
    section: 'TU 8XXX status messages',
    question: 'How does TX? name the powers below MAX?',
    answers: {
      commands: { meaning: 'by the words of their commands', simulator: { powerWords: 'commands' } },
      other: {
        meaning: 'otherwise, so that they are entered before a key-up but not read back',
        simulator: { powerWords: 'other' },
      },
    },
    needs: ['wire'],
    how: 'Select low and medium power, and read each back.',
  },
  telexReadBack: {
    section: 'TU 8XXX status messages',
    question: 'Which frequency does TX? give in telex?',
    answers: {
      entered: { meaning: 'the one that was entered', simulator: { reportsTelexCarrier: false } },
      carrier: {
        meaning: "the carrier's, which differs from an assigned frequency",
        simulator: { reportsTelexCarrier: true },
        settings: { telexFrequency: 'carrier' },
      },
    },
    needs: ['wire'],
    how: 'Read the frequency in USB, and again in telex.',
  },
  tuningPrompt: {
    section: 'TU 8XXX status messages',
    question: 'When does the prompt after XTUNE come?',
    answers: {
      end: { meaning: 'when the tuning has ended', simulator: { promptsWhileTuning: false } },
      start: {
        meaning: 'at once, so that the tuning does not show as a transmission',
        simulator: { promptsWhileTuning: true },
      },
    },
    needs: ['transmit'],
    how: "Tune the antenna, and compare the wait for the prompt with an ordinary command's.",
  },
  offWhileTuning: {
    section: 'TU 8XXX command table',
    question: 'Does XOFF end a tuning that is under way?',
    answers: {
      afterwards: { meaning: 'no, it waits for its end', simulator: { offBreaksTuning: false } },
      'at-once': { meaning: 'yes', simulator: { offBreaksTuning: true } },
    },
    needs: [],
    how: 'A tuning is over too soon for an eye to tell, and the line does not show the carrier.',
  },
};

import type { QuestionTable } from '@rigport/core';

const SECOND_STATION = 'It takes a second station that shows what it has received.';

export const QUESTIONS: QuestionTable = {
  model: {
    section: '§1, §3.5',
    question: 'Which modem is it? The manual gives no product ID for the DXP38.',
    answers: {
      DSP4100: { meaning: 'a DSP4100, with a secondary port', simulator: { model: 'DSP4100' } },
      DXP38: { meaning: 'a DXP38', simulator: { model: 'DXP38' } },
    },
    needs: ['wire'],
    how: 'Ask for the product ID and for the signals of the secondary port.',
  },
  listenMode: {
    section: '§3.1, revision history',
    question: 'Does the firmware have the listen mode that the setting monitor needs?',
    answers: {
      kept: { meaning: 'it has', simulator: { keepsWithdrawnSwitches: true } },
      withdrawn: { meaning: 'it has not', simulator: { keepsWithdrawnSwitches: false } },
    },
    needs: ['wire'],
    how: 'Send the switch with its present value.',
  },
  pactorMask: {
    section: '§3.4',
    question: 'Is it the commercial firmware that the setting pactorCrcMask needs?',
    answers: {
      lacking: { meaning: 'it is not', simulator: { commercial: false } },
      offered: { meaning: 'it is', simulator: { commercial: true } },
    },
    needs: ['wire'],
    how: 'Send the mask with its present value.',
  },
  txLight: {
    section: '§3.5',
    question: 'Do the reported lights show a transmission? They are the proof of every unkey.',
    answers: {
      shown: { meaning: 'they do', simulator: { hidesTxLight: false } },
      hidden: {
        meaning: 'they do not: an unkey is unproven, and a test signal or CW ID is cut short',
        simulator: { hidesTxLight: true },
      },
    },
    needs: ['transmit'],
    how: 'Key RTTY for a second, and ask for the lights.',
  },
  echo: {
    section: '§3.3',
    question: 'Is the echo the text, byte for byte?',
    answers: {
      exact: { meaning: 'it is', simulator: { neverEchoes: [] } },
      altered: { meaning: 'it differs', simulator: { neverEchoes: [0x0a] }, settings: { checkEcho: false } },
    },
    needs: ['transmit'],
    how: 'Send two short lines of Baudot, and compare.',
  },
  dtr: {
    section: '§2.1',
    question: 'Does lowering DTR let a command past the text that waits in the modem?',
    answers: {
      clears: { meaning: 'it does', simulator: { ignoresDtr: false } },
      ignored: {
        meaning: 'it does not, so a stop waits for that text: the cable may lack the DTR wire',
        simulator: { ignoresDtr: true },
      },
    },
    needs: ['transmit'],
    how: 'Lower DTR while two characters wait for the PTT delay, and time a request.',
  },
  assembly: {
    section: '§2.4',
    question: 'Does the next block leave the input buffer while the present one is on the air?',
    answers: {
      ahead: { meaning: 'it does', simulator: { assemblesAhead: true } },
      late: {
        meaning: 'it does not, so a link fails if the other station breaks in and then keeps the turn',
        simulator: { assemblesAhead: false },
      },
    },
    needs: ['transmit'],
    how: 'Send P-MODE FEC, and see whether a request behind the second block is answered before that is echoed.',
  },
  tones: {
    section: '§3.4',
    question: 'Do the tones outlast selecting the same FSK code again, as every stop does?',
    answers: {
      kept: { meaning: 'they do', simulator: { reselectingResetsTones: false } },
      lost: {
        meaning: "they go back to the factory's, so only those can be relied on",
        simulator: { reselectingResetsTones: true },
      },
    },
    needs: ['owner', 'transmit'],
    how: 'Set a low mark tone, stop, and send the mark tone while the owner listens.',
  },
  idleReport: {
    section: '§3.5',
    question:
      'Does the modem report an idle link, or give the turn away, only when its last block has arrived?',
    answers: {
      acknowledged: { meaning: 'it does', simulator: { idlesEarly: false } },
      early: {
        meaning: 'it does so sooner, and the last block can be lost unnoticed',
        simulator: { idlesEarly: true },
      },
    },
    needs: [],
    how: 'It takes a second station, and a path that fades during the last block.',
  },
  endOfFec: {
    section: '§4.4, §4.8',
    question: 'Does the end of FEC still send what was echoed?',
    answers: {
      finishes: { meaning: 'it does', simulator: { cutsFecShort: false } },
      cuts: { meaning: 'the last block is cut off', simulator: { cutsFecShort: true } },
    },
    needs: [],
    how: SECOND_STATION,
  },
  amtorPunctuation: {
    section: '§3.3',
    question: 'With lower case on, does AMTOR carry the punctuation that Appendix D lacks?',
    answers: {
      carried: { meaning: 'it does', simulator: { plainAmtorPunctuation: false } },
      dropped: {
        meaning: 'some is dropped',
        simulator: { plainAmtorPunctuation: true },
        settings: { amtorLowerCase: false },
      },
    },
    needs: [],
    how: SECOND_STATION,
  },
};

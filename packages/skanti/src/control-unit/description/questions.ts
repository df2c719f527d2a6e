import type { QuestionTable } from '@rigport/core';

export const QUESTIONS: QuestionTable = {
  'state-report': {
    section: '2.1',
    question: 'Does the radio report its dial and settings?',
    answers: {
      no: {
        meaning: 'no, as software 80: an entry that it ignores goes unnoticed',
        simulator: { software: 80 },
      },
      yes: { meaning: 'yes, as software 92', simulator: { software: 92 } },
    },
    needs: ['wire'],
    how: 'Ask for the state, and wait.',
  },
  'command-in-response': {
    section: '4.5.2.2',
    question: 'Does a response go on after a command has taken the place of an ACK?',
    answers: {
      continues: { meaning: 'it goes on, as the status does', simulator: { commandEndsResponse: false } },
      ends: {
        meaning: 'the rest is dropped, so a slow network can lose the answer',
        simulator: { commandEndsResponse: true },
      },
    },
    needs: ['wire'],
    how: 'Ask for the configuration, and send ENTER after its first character.',
  },
  'joint-entry': {
    section: '4.2.1',
    question: 'Does RX, TX and one number set both frequencies?',
    answers: {
      both: { meaning: 'both', simulator: { entersOneSideOnly: false } },
      one: {
        meaning: 'only one, so rigport shows the other wrongly',
        simulator: { entersOneSideOnly: true },
      },
    },
    needs: ['owner'],
    how: 'Enter 4146 kHz that way, and look at the displays.',
  },
  'transmit-range': {
    section: '4.2.1',
    question: 'Does the transmitter take a frequency outside the marine bands?',
    answers: {
      general: { meaning: 'yes', simulator: {} },
      marine: {
        meaning: "no; set the station's ranges to the bands that it does take",
        simulator: {
          transmitBandsHz: [
            [1_605_000, 4_438_000],
            [6_200_000, 6_525_000],
            [8_100_000, 8_815_000],
            [12_230_000, 13_200_000],
            [16_360_000, 17_410_000],
            [18_780_000, 19_800_000],
            [22_000_000, 22_855_000],
            [25_070_000, 26_175_000],
          ],
        },
      },
    },
    needs: ['owner'],
    how: 'Enter 14100 kHz for the transmitter, and look at its display.',
  },
  'tuning-keys': {
    section: '4.2.2',
    question: 'What do TUNE UP and TUNE DOWN move?',
    answers: {
      receiver: { meaning: 'the receiver alone', simulator: { tuningKeysMoveBoth: false } },
      both: {
        meaning: 'the transmitter too, so avoid tune-up and tune-down in split operation',
        simulator: { tuningKeysMoveBoth: true },
        settings: { fineTuning: false },
      },
    },
    needs: ['owner'],
    how: 'Step up from 4146 kHz, and look at the displays.',
  },
  'fine-steps': {
    section: '4.2.2',
    question: "Does a new entry clear the receiver's tens of hertz?",
    answers: {
      cleared: { meaning: 'yes', simulator: { entryKeepsFineSteps: false } },
      kept: {
        meaning: 'no, so fine steps add up',
        simulator: { entryKeepsFineSteps: true },
        settings: { fineTuning: false },
      },
    },
    needs: ['owner'],
    how: 'Step up by 10 Hz, enter the frequency again, and look at the display.',
  },
  volume: {
    section: '4.3.2.3',
    question: 'Which way does the volume command count?',
    answers: {
      attenuation: {
        meaning: '0 is the loudest, as its heading says',
        simulator: { volumeParameter: 'attenuation' },
      },
      volume: {
        meaning: '99 is the loudest, as its table says',
        simulator: { volumeParameter: 'volume' },
        settings: { volumeReversed: true },
      },
    },
    needs: ['owner'],
    how: 'Set two volumes, and listen.',
  },
  'audio-when-keyed': {
    section: '5.1.2',
    question: 'Does audio reach a transmitter that is keyed by command?',
    answers: {
      passes: { meaning: 'yes', simulator: { muteWhenKeyed: false } },
      muted: { meaning: 'no, so key the radio by its PTT wire', simulator: { muteWhenKeyed: true } },
    },
    needs: ['owner', 'transmit'],
    how: 'Feed in a tone, key at low power in USB on 4146 kHz, and read the output meter.',
  },
  'tuning-stop': {
    section: '4.6.2',
    question: 'Does TX OFF end a tuning?',
    answers: {
      ends: { meaning: 'yes', simulator: { tuningOutlastsTxOff: false } },
      'goes-on': { meaning: 'no, it only takes the carrier away', simulator: { tuningOutlastsTxOff: true } },
    },
    needs: [],
    how: 'A tuning that was broken off looks like one that finished quickly.',
  },
  'alarm-keying': {
    section: '4.2.6',
    question: 'Does SEND ALARM key the transmitter by itself?',
    answers: {
      keys: { meaning: 'yes', simulator: { alarmNeedsKey: false } },
      'tones-only': {
        meaning: 'no, so send-alarm puts nothing on the air',
        simulator: { alarmNeedsKey: true },
      },
    },
    needs: [],
    how: 'Finding out would send a distress alarm.',
  },
  'memories-and-clock': {
    section: '4.2.1, 4.2.7',
    question: 'Do RCL and STO take a memory from 00 to 76, and SET TIME hhmm, as Hamlib has it?',
    answers: {
      yes: { meaning: 'yes', simulator: {} },
      no: { meaning: 'no, so recall, store and set-time do nothing', simulator: { neglectedEntries: '<df' } },
    },
    needs: [],
    how: "Finding out would overwrite a memory and the clock, which can't be read first.",
  },
  'bfo-entry': {
    section: '4.3.2.2',
    question: 'Does x with a signed count of 100 Hz set the BFO?',
    answers: {
      yes: { meaning: 'yes', simulator: {} },
      no: { meaning: 'no, so use the setting bfoHz and not enter-bfo', simulator: { neglectedEntries: 'x' } },
    },
    needs: [],
    how: 'The section is illegible, and a radio without the command would take its digits for keys.',
  },
};

import type { ReadingTable } from '@rigport/core';

export const COMMON_READINGS = {
  spectrum: {
    help: 'Eight levels across the signal, for tuning',
    unit: 'dB',
    plots: [{ label: 'Tuning', kind: 'bars', field: 'levelsDb', unit: 'dB', range: [0, 80] }],
  },
  tuningOffset: {
    help: 'How far a received FSK signal is off tune',
    unit: 'Hz',
    plots: [{ label: 'FSK offset', kind: 'trend', unit: 'Hz', range: [-128, 128] }],
  },
  channelStatistics: {
    help: 'Signal-to-noise ratio, throughput and more at both ends of a CLOVER link',
    plots: [
      { label: 'CLOVER signal to noise', kind: 'trend', field: 'local.snrDb', unit: 'dB', range: [0, 50] },
      {
        label: 'CLOVER throughput',
        kind: 'trend',
        field: 'local.throughputBytesPerSecond',
        unit: 'B/s',
        range: [0, 100],
      },
    ],
  },
  waveform: { help: 'CLOVER modulation and power at both ends' },
  cloverState: { help: 'What CLOVER is doing' },
  fskState: { help: 'What the FSK modes last reported' },
  heard: { help: 'The latest calls, CQs and stations heard, newest first' },
  passband: { help: 'The audio frequencies that CLOVER uses', unit: 'Hz' },
  leds: { help: 'The lights on the front panel' },
  carrierDetect: { help: 'The DCD line, which is on during an AMTOR or CLOVER link' },
  selcalOutput: { help: 'Whether the SELCAL output is active' },
  inputBuffer: { help: 'Characters and commands that wait inside the modem' },
  selfTest: { help: 'Faults found at power-on' },
  productId: { help: "HAL's number for the model" },
  serialNumber: { help: "The unit's serial number" },
  hardware: { help: 'Type and revision of the board' },
  firmwareVersion: { help: 'Version of the S28 file' },
  dspVersion: { help: 'Version of the LOD file' },
  bootVersion: { help: 'Version of the boot block' },
  bootChecksum: { help: 'Checksum of the boot block; 0 is good' },
  firmwareBuild: { help: 'Waveform and build of the S28 file' },
  dspBuild: { help: 'Waveform and build of the LOD file' },
} as const;

export const READINGS = {
  ...COMMON_READINGS,
  secondaryInputs: { help: 'Break, RTS and the control input of the secondary port' },
} as const satisfies ReadingTable;

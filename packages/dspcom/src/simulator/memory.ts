import type { DspcomVariant } from './variant.js';

export type Family = 'rtty' | 'amtor' | 'pactor';

/** The parameters as the EPROM has them. */
function factoryParameters({ powerUpMode, transceiver }: DspcomVariant) {
  return {
    powerUpMode,
    mycall: '',
    selcal: '',
    connectText: 'Hello, this is @\\',
    wruText: 'DE @',
    /** By the numbers of host mode's `eef`. */
    flags: Array.from({ length: 14 }, (_, number) => number === 3 || number === 6),
    keys: { command: '\x1b', changeover: '\x19', wru: '$', qrt: '\x04', break: '\x14', clear: '\x18' },
    tones: {
      rtty: { markHz: 1275, spaceHz: 1445 },
      amtor: { markHz: 1275, spaceHz: 1445 },
      pactor: { markHz: 1250, spaceHz: 1450 },
    },
    numbers: {
      baud: 45,
      wpm: 20,
      txDelay: 2,
      amtorCalls: 50,
      pactorCalls: 50,
      unprotoRepeats: 5,
      pactorCoding: 0,
      transceiver,
      pskCenterHz: 1150,
      cwId: 0,
      idleDisconnect: 0,
      idleSeconds: 240,
      handshake: 0,
      faxEightBit: 0,
      filter9600: 2,
      auxBaud: 2,
      serialPort: 0,
    },
    icomAddress: '04',
    scan: { dwellSeconds: 0, frequenciesHz: [] as number[] },
  };
}
export type Parameters = ReturnType<typeof factoryParameters>;

export const FLAG = {
  polarity: 0,
  reverse: 1,
  scan: 2,
  connectText: 3,
  diddle: 4,
  dcd: 5,
  equalizer: 6,
  usos: 7,
  wru: 8,
  cwListen: 10,
  apMode: 11,
  mailbox: 12,
} as const;

/** RAM, EEPROM and the battery-backed clock. */
export class Memory {
  ram: Parameters;
  eeprom: Parameters;
  time = '21.12.98 09:04:47';

  constructor(private readonly variant: DspcomVariant) {
    this.ram = factoryParameters(variant);
    this.eeprom = factoryParameters(variant);
  }

  flag(name: keyof typeof FLAG): boolean {
    return this.ram.flags[FLAG[name]] === true;
  }

  save(): void {
    this.eeprom = structuredClone(this.ram);
  }

  reload(): void {
    this.ram = structuredClone(this.eeprom);
  }

  resetEeprom(): void {
    this.eeprom = factoryParameters(this.variant);
  }
}

export const latin1 = (text: string): Uint8Array => Buffer.from(text, 'latin1');
export const fromLatin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');

/** A decimal number within limits, or `undefined`. */
export function numberIn(text: string, lowest: number, highest: number): number | undefined {
  const value = /^\d{1,9}$/.test(text) ? Number(text) : NaN;
  return value >= lowest && value <= highest ? value : undefined;
}

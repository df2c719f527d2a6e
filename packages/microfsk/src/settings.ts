import { parseValue, SettingStore, type Readers } from '@rigport/core';
import type { KeyerStatus, Setup } from './codec.js';
import { description, type MicroFskSettings } from './description.js';

const table = description.settings;

/** As the keyer powers up and opens. */
export const DEFAULT_SETUP: Setup = {
  bits: codeBits(table.dataMode.default, table.asciiBits.default),
  baud: table.baud.default,
  stopBits: table.stopBits.default,
  reverse: table.reverse.default,
  usos: table.usos.default,
  echo: table.echo.default,
};

export type MicroFskReadings = { status: KeyerStatus; banner: string };

function codeBits(
  dataMode: MicroFskSettings['dataMode'] = table.dataMode.default,
  asciiBits: MicroFskSettings['asciiBits'] = table.asciiBits.default,
): Setup['bits'] {
  return dataMode === 'baudot' ? 5 : asciiBits;
}

/** Halves go down, since 45.5 is another name for 45.45. */
const wholeBaud = (baud: number) => Math.ceil(baud - 0.5);

/** The settings, of which `dataMode` and `asciiBits` share one parameter of the keyer. */
export class KeyerSettings extends SettingStore<MicroFskSettings, MicroFskReadings> {
  private codeChanges = 0;

  /** @param configure calls `change` when its turn comes, and resolves when the keyer has confirmed the result */
  constructor(
    configure: (change: () => Partial<Setup>) => Promise<void>,
    readers: Readers<MicroFskReadings>,
  ) {
    const changeCode = (bits: () => Setup['bits']) => {
      this.codeChanges++;
      return configure(() => ({ bits: bits() })).finally(() => this.codeChanges--);
    };
    super(
      () => description,
      {
        dataMode: (dataMode) => changeCode(() => codeBits(dataMode, this.get('asciiBits'))),
        asciiBits: (asciiBits) =>
          changeCode(() => {
            const dataMode = this.get('dataMode');
            // In Baudot the keyer can't hold it, and a change of mode that comes next needs it at once.
            if (dataMode === 'baudot') this.learn('asciiBits', asciiBits);
            return codeBits(dataMode, asciiBits);
          }),
        baud: (baud) => configure(() => ({ baud })),
        stopBits: (stopBits) => configure(() => ({ stopBits })),
        reverse: (reverse) => configure(() => ({ reverse })),
        usos: (usos) => configure(() => ({ usos })),
        echo: (echo) => configure(() => ({ echo })),
      },
      readers,
    );
  }

  /** Text accepted now would be checked against one alphabet and sent in another. */
  get changingCode(): boolean {
    return this.codeChanges > 0;
  }

  override async set<Name extends keyof MicroFskSettings>(
    name: Name,
    input: MicroFskSettings[Name],
  ): Promise<void> {
    if (name === 'baud') return super.set('baud', wholeBaud(parseValue(name, table.baud, input)));
    return super.set(name, input);
  }

  learnSetup(setup: Setup): void {
    const learnNews = <Name extends keyof MicroFskSettings>(name: Name, value: MicroFskSettings[Name]) => {
      if (this.get(name) !== value) this.learn(name, value);
    };
    learnNews('dataMode', setup.bits === 5 ? 'baudot' : 'ascii');
    if (setup.bits !== 5) learnNews('asciiBits', setup.bits);
    for (const name of ['baud', 'stopBits', 'reverse', 'usos', 'echo'] as const) learnNews(name, setup[name]);
  }
}

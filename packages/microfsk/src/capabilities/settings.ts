import { ignore, parseValue, RigportError, SettingStore, type Alphabet } from '@rigport/core';
import { ALPHABETS, ITA2 } from '../protocol/alphabets.js';
import type { KeyerStatus, Setup } from '../protocol/codec.js';
import { description, type MicroFskSettings } from '../description/index.js';
import type { Session } from '../session/session.js';

export type MicroFskReadings = { status: KeyerStatus; banner: string };

/** Halves go down, since 45.5 is another name for 45.45. */
const wholeBaud = (baud: number) => Math.ceil(baud - 0.5);

/** The settings, of which `dataMode` and `asciiBits` share one parameter of the keyer. */
export class KeyerSettings extends SettingStore<MicroFskSettings, MicroFskReadings> {
  private codeChanges = 0;

  /** @param isSending whether there is text to send, or a key to hold */
  constructor(
    private readonly session: Session,
    isSending: () => boolean,
  ) {
    const configure = (change: () => Partial<Setup>) => session.configure(change, isSending());
    const changeCode = (bits: () => Setup['bits'] | undefined) => {
      this.codeChanges++;
      return configure(() => ({ bits: bits() ?? session.held.bits })).finally(() => this.codeChanges--);
    };
    super(
      () => description,
      {
        dataMode: (dataMode) => changeCode(() => (dataMode === 'baudot' ? 5 : this.get('asciiBits'))),
        asciiBits: (asciiBits) =>
          changeCode(() => {
            if (session.held.bits !== 5) return asciiBits;
            // In Baudot the keyer can't hold it, and a change of mode that comes next needs it at once.
            this.learn('asciiBits', asciiBits);
            return 5;
          }),
        baud: (baud) => configure(() => ({ baud })),
        stopBits: (stopBits) => configure(() => ({ stopBits })),
        reverse: (reverse) => configure(() => ({ reverse })),
        usos: (usos) => configure(() => ({ usos })),
        echo: (echo) => configure(() => ({ echo })),
        usFigures: ignore,
        extraWaitMs: (extraWaitMs) => void (session.port.extraWaitMs = extraWaitMs),
      },
      { status: () => session.readStatus(), banner: () => session.banner },
    );
    session.on('setup', (setup) => this.learnSetup(setup));
  }

  get alphabet(): Alphabet {
    const { bits } = this.session.held;
    return bits === 5 && !this.get('usFigures') ? ITA2 : ALPHABETS[bits];
  }

  /** Text accepted during a change would be checked against one alphabet and sent in another. */
  requireSteadyCode(): void {
    if (this.codeChanges > 0)
      throw new RigportError('rejected', 'the code is being changed: wait for that first');
  }

  override async set<Name extends keyof MicroFskSettings>(
    name: Name,
    input: MicroFskSettings[Name],
  ): Promise<void> {
    if (name === 'baud')
      return super.set('baud', wholeBaud(parseValue(name, description.settings.baud, input)));
    return super.set(name, input);
  }

  private learnSetup(setup: Setup): void {
    const learnNews = <Name extends keyof MicroFskSettings>(name: Name, value: MicroFskSettings[Name]) => {
      if (this.get(name) !== value) this.learn(name, value);
    };
    learnNews('dataMode', setup.bits === 5 ? 'baudot' : 'ascii');
    if (setup.bits !== 5) learnNews('asciiBits', setup.bits);
    for (const name of ['baud', 'stopBits', 'reverse', 'usos', 'echo'] as const) learnNews(name, setup[name]);
  }
}

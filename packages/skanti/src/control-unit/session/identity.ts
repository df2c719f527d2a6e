import { ignore, type Description } from '@rigport/core';
import { describeSet, identityOf, type Configuration } from '../../common/protocol/configuration.js';
import { description, FINE_FREQUENCY } from '../description/index.js';
import { KEY } from '../protocol/commands.js';
import { CONFIGURATION, DELIMITER } from '../protocol/responses.js';
import { query } from './queries.js';
import type { Session } from './session.js';

/** More than the longest response to either question. */
const MAX_LATE_LENGTH = 64;

/** Which set this is, and what it therefore offers. */
export class Identity {
  description: Description = description;
  private facts: { configuration?: Configuration; fineTuning?: boolean } = {};

  constructor(
    private readonly session: Session,
    private readonly onDescribed: (description: Description) => void,
  ) {}

  /** Asks for the configuration and the state, and again with patience if the radio turns out to be slow. */
  async learn(readState: (isDue: boolean) => Promise<boolean>): Promise<void> {
    const { session } = this;
    let hasState = false;
    let askingAgain: Promise<unknown> | undefined;
    const askForState = async (isDue: boolean) =>
      (hasState ||= (await session.optional('the state is unknown', () => readState(isDue))) ?? false);
    const askForConfiguration = (isDue: boolean) =>
      session.optional('the set is taken for a 250 W one with every filter', () => this.read(isDue));

    if (!(await askForConfiguration(false))) {
      this.onLate(
        CONFIGURATION.parse,
        () =>
          (askingAgain = askForConfiguration(true)
            .then(() => askForState(true))
            .catch(ignore)),
      );
    }
    if (!(await askForState(false))) {
      this.onLate(
        (text) => /\d{8}/.test(text),
        () => askForState(true).catch(ignore),
      );
    }
    await askingAgain;
    this.describe({});
    if (!this.facts.configuration)
      session.surprise('the radio did not tell its configuration when it was opened');
    session.status.report({ identity: identityOf(this.facts.configuration) });
  }

  async read(isDue = true): Promise<Configuration | undefined> {
    const { session } = this;
    const configuration = await session.run(() =>
      query(session, KEY.readConfiguration, CONFIGURATION, isDue),
    );
    if (!configuration) return undefined;
    this.describe({ configuration });
    session.status.report({ identity: identityOf(configuration) });
    return configuration;
  }

  describe(news: Identity['facts']): void {
    const { configuration, fineTuning } = Object.assign(this.facts, news);
    const base = fineTuning ? { ...description, frequency: FINE_FREQUENCY } : description;
    this.description = describeSet(base, configuration);
    this.onDescribed(this.description);
  }

  /** What comes unawaited may have lost a character, so it shows only that the radio answers, and slowly. */
  private onLate(isResponse: (text: string) => unknown, listener: () => unknown): void {
    const { port } = this.session;
    let heard = '';
    const take = (character: string) => {
      heard = (heard + character).slice(-MAX_LATE_LENGTH);
      if (character !== DELIMITER || !isResponse(heard)) return;
      port.off('character', take);
      listener();
    };
    port.on('character', take);
  }
}

import { ignore, type Description } from '@rigport/core';
import { describeSet, identityOf, type Configuration } from '../../common/protocol/configuration.js';
import { description, FINE_FREQUENCY } from '../description/index.js';
import { KEY } from '../protocol/commands.js';
import { CONFIGURATION } from '../protocol/responses.js';
import { query, SLOW_RESPONSE_MS } from './queries.js';
import type { Session } from './session.js';

/** More than the longest configuration. */
const MAX_LABELS_LENGTH = 32;

/** Which set this is, and what it therefore offers. */
export class Identity {
  description: Description = description;
  private facts: { configuration?: Configuration; fineTuning?: boolean } = {};

  constructor(
    private readonly session: Session,
    private readonly onDescribed: (description: Description) => void,
  ) {}

  /** Asks for the configuration and the state, and again with patience if the radio turns out to be slow. */
  async learn(readState: (patienceMs?: number) => Promise<unknown>): Promise<void> {
    let askingAgain: Promise<unknown> | undefined;
    const askPatiently = () => this.read(SLOW_RESPONSE_MS).then(() => readState(SLOW_RESPONSE_MS));
    if (!(await this.read())) this.onLateConfiguration(() => (askingAgain = askPatiently().catch(ignore)));
    await readState();
    await askingAgain;
  }

  async read(patienceMs?: number): Promise<Configuration | undefined> {
    const { session } = this;
    const configuration = await session.run(() =>
      query(session, KEY.readConfiguration, CONFIGURATION, patienceMs),
    );
    this.describe(configuration ? { configuration } : {});
    session.status.report({ identity: identityOf(this.facts.configuration) });
    return configuration;
  }

  describe(news: Identity['facts']): void {
    const { configuration, fineTuning } = Object.assign(this.facts, news);
    const base = fineTuning ? { ...description, frequency: FINE_FREQUENCY } : description;
    this.description = describeSet(base, configuration);
    this.onDescribed(this.description);
  }

  /** What comes unawaited may have lost a character, so it shows only that the radio answers, and slowly. */
  private onLateConfiguration(listener: () => unknown): void {
    const { port } = this.session;
    let heard = '';
    const take = (character: string) => {
      heard = (heard + character).slice(-MAX_LABELS_LENGTH);
      if (!CONFIGURATION.parse(heard)) return;
      port.off('character', take);
      listener();
    };
    port.on('character', take);
  }
}

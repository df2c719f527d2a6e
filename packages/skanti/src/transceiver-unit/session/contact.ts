import { describeSet, identityOf } from '../../common/protocol/configuration.js';
import { CONFIGURATION } from '../protocol/messages.js';
import type { Mirror } from './mirror.js';

/** Learns what the unit is and holds, and changes nothing. A unit that tells none of it is still of use. */
export async function makeContact(mirror: Mirror, interrupted?: boolean): Promise<void> {
  const { session } = mirror;
  const configuration = await session.optional('it is taken for a 250 W set with every filter', () =>
    session.ask(CONFIGURATION),
  );
  session.description = describeSet(session.description, configuration);
  session.status.report({ identity: identityOf(configuration) });
  await session.optional('nothing is read back, and everything is entered again before a key-up', () =>
    mirror.read(),
  );
  // It may have been lost for ignoring a small shift, which is about to be entered again.
  if (interrupted) mirror.lastRead = {};
  await session.optional('the BFO is unknown', () => mirror.store.read('bfo'));
}

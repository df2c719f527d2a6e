import { isRigportError } from '@rigport/core';
import { describeSet, identityOf } from '../../common/protocol/configuration.js';
import { CONFIGURATION } from '../protocol/messages.js';
import type { Mirror } from './mirror.js';

/** Learns what the unit is and holds, and changes nothing. */
export async function makeContact(mirror: Mirror, interrupted?: boolean): Promise<void> {
  const { session } = mirror;
  // The wording of the answers is only partly known, and a unit that words one otherwise is still of use.
  const tolerate = (error: unknown) => {
    if (!isRigportError(error, 'protocol') && !isRigportError(error, 'rejected')) throw error;
    return void session.port.log('warn', error.message);
  };
  const configuration = await session.ask(CONFIGURATION).catch(tolerate);
  session.description = describeSet(session.description, configuration);
  session.status.report({ identity: identityOf(configuration) });
  await mirror.read().catch(tolerate);
  // It may have been lost for ignoring a small shift, which is about to be entered again.
  if (interrupted) mirror.lastRead = {};
  await mirror.store.read('bfo').catch(tolerate);
}

import { tolerate } from '../port.js';
import { isStatusCharacter, type ResponseFormat } from '../protocol/responses.js';
import type { Session } from './session.js';

/** Enough for a self-test of a hundred steps with their results. */
const MAX_RESPONSE_LENGTH = 512;
const MAX_QUERY_ATTEMPTS = 3;
/** For a response that is worth waiting for. The manual names no time, and priority lasts 5 s. */
export const SLOW_RESPONSE_MS = 3000;

/** What the radio says from now on, less the characters of a status readout that it is mixed with. */
export class Transcript {
  text = '';

  private constructor(private readonly session: Session) {}

  static async during<T>(session: Session, work: (transcript: Transcript) => Promise<T>): Promise<T> {
    const transcript = new Transcript(session);
    const take = (character: string) => {
      const isStatus = session.activities.has('readout') && isStatusCharacter(character);
      if (!isStatus && transcript.text.length < MAX_RESPONSE_LENGTH) transcript.text += character;
    };
    session.port.on('character', take);
    try {
      return await work(transcript);
    } finally {
      session.port.off('character', take).settle();
    }
  }

  /** Waits for one more character. */
  grows(limitMs?: number): Promise<boolean> {
    const { length } = this.text;
    return this.session.port.until(() => this.text.length > length, limitMs);
  }

  /** Listens until the text is complete or the radio falls silent. */
  async listen(isComplete: (text: string) => boolean = () => false): Promise<void> {
    while (!isComplete(this.text) && (await this.grows()));
  }
}

/** Within an operation: sends a command once and reads its response. A damaged one is let run to its end; a `silent` one never began. */
export function ask<Meaning>(
  session: Session,
  key: string,
  format: ResponseFormat<Meaning>,
  patienceMs?: number,
): Promise<{ meaning?: Meaning; silent: boolean }> {
  const { port } = session;
  return Transcript.during(session, async (transcript) => {
    // A response shows that the command arrived as well as its ACK would have.
    const acknowledged = await port.press(key).then(() => true, tolerate('unanswered'));
    if (patienceMs) await port.until(() => transcript.text !== '', patienceMs);
    await transcript.listen(format.isComplete);
    const meaning = format.parse(transcript.text);
    if (meaning === undefined) {
      port.acknowledge();
      if (await transcript.grows(port.turnaroundMs)) await transcript.listen();
    }
    return { meaning, silent: acknowledged === true && transcript.text === '' };
  });
}

/** Within an operation: asks a question that changes nothing, again if the response is damaged or late, but not if there is none. */
export async function query<Meaning>(
  session: Session,
  key: string,
  format: ResponseFormat<Meaning>,
  patienceMs?: number,
): Promise<Meaning | undefined> {
  // These responses can hold letters that the status uses too.
  await session.endReadout();
  for (let attempt = 1; ; attempt++) {
    const { meaning, silent } = await ask(session, key, format, attempt > 1 ? SLOW_RESPONSE_MS : patienceMs);
    if (meaning !== undefined || silent || attempt === MAX_QUERY_ATTEMPTS) return meaning;
  }
}

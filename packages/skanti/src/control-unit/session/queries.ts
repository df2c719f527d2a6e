import { tolerate } from '../port/errors.js';
import { isStatusCharacter, isSubstance, type ResponseFormat } from '../protocol/responses.js';
import type { Session } from './session.js';

/** Enough for a self-test of a hundred steps with their results. */
const MAX_RESPONSE_LENGTH = 512;
const MAX_QUERY_ATTEMPTS = 3;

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

  get hasBegun(): boolean {
    return Array.from(this.text).some(isSubstance);
  }

  /** Waits for one more character, unless something else ends the wait. */
  grows(limitMs: number, isOver = () => false): Promise<boolean> {
    const { length } = this.text;
    return this.session.hears(() => this.text.length > length || isOver(), limitMs);
  }

  /** Listens until the text is complete or the radio falls silent. A response that has begun is waited for in full. */
  async listen(isComplete: (text: string) => boolean, isDue = false): Promise<void> {
    const { port } = this.session;
    const isOver = () => isComplete(this.text);
    while (
      !isOver() &&
      (await this.grows(isDue || this.hasBegun ? port.fullWaitMs : port.briefWaitMs, isOver))
    );
  }
}

/**
 * Within an operation: sends a command once and reads its response. A damaged one is let run to its end.
 * @param isDue says that the radio is expected to answer, so that silence is waited out
 * @returns `silent` if the command was acknowledged and no response began
 */
export function ask<Meaning>(
  session: Session,
  key: string,
  format: ResponseFormat<Meaning>,
  isDue: boolean,
): Promise<{ meaning?: Meaning; silent: boolean; text: string }> {
  const { port } = session;
  return Transcript.during(session, async (transcript) => {
    // A response shows that the command arrived as well as its ACK would have.
    const acknowledged = (await port.press(key).then(() => true, tolerate('unanswered'))) ?? false;
    await transcript.listen(format.isComplete, isDue && acknowledged);
    const meaning = format.parse(transcript.text);
    if (meaning === undefined) {
      port.acknowledge();
      const { length } = transcript.text;
      if (await transcript.grows(port.patienceMs(port.turnaroundMs)))
        await transcript.listen((text) => format.isComplete(text.slice(length)));
    }
    return { meaning, silent: acknowledged && !transcript.hasBegun, text: transcript.text };
  });
}

/** Within an operation: asks a question that changes nothing, again if the response is damaged or late, but not if there is none. */
export async function query<Meaning>(
  session: Session,
  key: string,
  format: ResponseFormat<Meaning>,
  isDue: boolean,
): Promise<Meaning | undefined> {
  // These responses can hold letters that the status uses too.
  await session.endReadout();
  for (let attempt = 1; ; attempt++) {
    const { meaning, silent, text } = await ask(session, key, format, isDue || attempt > 1);
    if (meaning !== undefined || silent) return meaning;
    if (attempt < MAX_QUERY_ATTEMPTS) continue;
    session.surprise(`the radio's answer to "${key}" can't be read: ${JSON.stringify(text)}`);
    return undefined;
  }
}

import { KEY } from '../../protocol/commands.js';
import { PortError } from '../../port/errors.js';
import { StatusDecoder, type MeterReading } from '../../protocol/responses.js';
import type { Session } from '../../session/session.js';

/** Long enough for a modem to key the PTT line, after which its station stops polling. */
const HOLD_OFF_MS = 2000;
/** For a radio that has given no reading, since each try keeps the line for seconds. */
const RETRY_AFTER_MS = 600_000;
/** Three warnings and two strengths, with a character of another response after each. */
const MAX_CHARACTERS_PER_READING = 10;

/** The status readout (§4.5.2). A continuous one runs until the session has had nothing to do for a moment. */
export class Meter {
  /** Present while a readout runs whose every character we have seen. */
  private decoder?: StatusDecoder;
  private characters = 0;
  private heldOffUntilMs = -Infinity;

  constructor(private readonly session: Session) {
    session.on('uncertain', () => (this.decoder = undefined));
    session.on('lacks', (key) => key === KEY.readStatus && this.holdOff(RETRY_AFTER_MS));
    session.port.on('character', (character) => {
      this.characters++;
      this.decoder?.take(character);
    });
  }

  get heldOff(): boolean {
    return this.session.port.clock.nowMs() < this.heldOffUntilMs;
  }

  holdOff(durationMs = HOLD_OFF_MS): void {
    this.heldOffUntilMs = Math.max(this.heldOffUntilMs, this.session.port.clock.nowMs() + durationMs);
  }

  /** A single reading leaves a continuous readout running, if there is one. */
  read(kind: 'single' | 'continuous'): Promise<MeterReading> {
    const { session } = this;
    return session.run(async () => {
      const running = session.activities.has('readout') ? this.decoder : undefined;
      const previous = running?.reading;
      const decoder = running ?? (await this.startReadout());
      await session.keepAlive();
      const reading = await this.readingAfter(previous, decoder);
      if (kind === 'single' && !running) await session.endReadout();
      return reading;
    });
  }

  private async startReadout(): Promise<StatusDecoder> {
    await this.session.endReadout();
    const decoder = (this.decoder = new StatusDecoder());
    this.session.activities.begin('readout');
    await this.session.port.press(KEY.readStatus);
    return decoder;
  }

  private async readingAfter(
    previous: MeterReading | undefined,
    decoder: StatusDecoder,
  ): Promise<MeterReading> {
    const limit = this.characters + MAX_CHARACTERS_PER_READING;
    while (!decoder.reading || decoder.reading === previous) {
      const seen = this.characters;
      const { session } = this;
      if (seen >= limit || !(await session.hears(() => this.characters > seen, session.port.fullWaitMs)))
        throw new PortError('unanswered', KEY.readStatus);
    }
    return decoder.reading;
  }
}

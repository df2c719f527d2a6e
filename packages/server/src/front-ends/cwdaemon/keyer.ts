import { ignore, parseValue, RequestQueue, toRigportError, type Timer } from '@rigport/core';
import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';
import type { Sending } from '../../station/transmitter.js';

const ESCAPE = '\x1b';
const MAX_DATAGRAM_BYTES = 1024;
const SPEED_STEP_WPM = 2;
const TUNE_SECONDS = { type: 'integer', minimum: 0, maximum: 10, unit: 's' } as const;

type Reply = (datagram: string) => void;

/** cwdaemon's protocol: a datagram is text, or ESC with a code and a number. */
export class Keyer {
  private readonly messages: RequestQueue;
  private readonly sendText: (bytes: Uint8Array) => Promise<Sending>;
  /** What to answer when the next message has been keyed. */
  private promisedReply?: string;
  private tuneTimer?: Timer;
  private aborts = 0;
  private lastSent: Promise<unknown> = Promise.resolve();

  /** The other codes set up a sound card or a port that is not there, or would stop the daemon for everyone. */
  private readonly commands: Readonly<Record<string, (argument: string) => Promise<unknown> | undefined>> = {
    0: () => this.abort(),
    2: (wpm) => this.setSpeed(wpm),
    4: () => this.abort(),
    a: (on) => (on.trim() === '1' ? this.station.transmitter.key(this.client) : this.unkeyAfterText()),
    c: (seconds) => this.tune(parseValue('the tuning time', TUNE_SECONDS, seconds)),
    h: (tag) => void (this.promisedReply = `h${tag}`),
  };

  constructor(
    private readonly station: Station,
    private readonly client: Client,
  ) {
    this.messages = new RequestQueue(station.clock);
    this.sendText = station.traffic.openStream(client);
  }

  /** Changes with every abort and every release of the transmitter, each of which cancels what waits. */
  private get generation(): number {
    return this.aborts + this.station.guard.releases;
  }

  receive(datagram: string, reply: Reply): void {
    const handle = async () => {
      if (datagram.length > MAX_DATAGRAM_BYTES)
        throw new Error(`a datagram is over ${MAX_DATAGRAM_BYTES} bytes`);
      this.client.requireWritable();
      // C programs send the string's terminator too.
      const [message = ''] = datagram.split('\0');
      await (message.startsWith(ESCAPE)
        ? this.commands[message.charAt(1)]?.(message.slice(2))
        : this.key(message, reply));
    };
    handle().catch((error: unknown) =>
      this.station.log('warn', `${this.client.name}: ${toRigportError(error).message}`),
    );
  }

  private async key(message: string, reply: Reply): Promise<void> {
    const { generation } = this;
    const echoed = /^(.*)\^\s*$/s.exec(message)?.[1];
    const answer = echoed ?? this.promisedReply;
    this.promisedReply = undefined;

    const { sent } = await this.messages.run(async () => {
      for (const part of this.split(echoed ?? message)) {
        // A step in speed must not catch up with the text before it.
        if (typeof part === 'number') await this.lastSent;
        if (generation !== this.generation) break;
        if (typeof part === 'number') await this.stepSpeed(part);
        else this.lastSent = (await this.sendText(Buffer.from(part, 'latin1'))).sent.catch(ignore);
      }
      return { sent: this.lastSent };
    });
    await sent;
    if (answer !== undefined) reply(`${generation === this.generation ? answer : 'break'}\r\n`);
  }

  /** Text, and steps in words per minute. Only in Morse do + and - mean speed, * the sign AR, and ~ a short gap. */
  private split(message: string): (string | number)[] {
    if (this.station.traffic.dataKind !== 'morse') return [message];
    const net = (steps: string) => steps.replaceAll('-', '').length - steps.replaceAll('+', '').length;
    return (message.match(/[+-]+|[^+-]+/g) ?? []).map((part) =>
      /^[+-]/.test(part) ? net(part) * SPEED_STEP_WPM : part.replaceAll('*', '+').replaceAll('~', ''),
    );
  }

  private async stepSpeed(stepWpm: number): Promise<void> {
    await this.setSpeed(Number(this.station.controls.value('wpm')) + stepWpm);
  }

  /** A logger may ask for more than the keyer can do, and would never learn of a refusal. */
  private setSpeed(input: string | number): Promise<void> | undefined {
    const { controls } = this.station;
    const spec = controls.find('settings', 'wpm')?.spec;
    if (spec?.type !== 'integer') return undefined;
    const { minimum = 1, maximum = Infinity } = spec;
    const wpm = Math.min(maximum, Math.max(minimum, parseValue('the speed', { type: 'integer' }, input)));
    return controls.set('wpm', wpm).catch(ignore);
  }

  private async tune(seconds: number): Promise<void> {
    if (seconds === 0) return;
    const { transmitter, guard, clock } = this.station;
    const { generation } = this;
    await transmitter.key(this.client);
    this.tuneTimer?.cancel();
    if (!guard.keyed) return;
    this.tuneTimer = clock.after(seconds * 1000, () => {
      if (generation === this.generation) this.abort()?.catch(ignore);
    });
  }

  private async unkeyAfterText(): Promise<void> {
    await this.messages.run(() => this.lastSent);
    await this.abort();
  }

  /** Loggers send this freely, so it stops only what came from here. */
  private abort(): Promise<void> | undefined {
    this.aborts++;
    this.tuneTimer?.cancel();
    return this.station.guard.owners.includes(this.client) ? this.client.stop() : undefined;
  }
}

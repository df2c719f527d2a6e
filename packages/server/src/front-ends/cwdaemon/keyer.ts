import { entryOf, ignore, parseValue, RequestQueue, toRigportError, type Timer } from '@rigport/core';
import type { Client, Sending } from '../../station/client.js';
import type { Station } from '../../station/station.js';
import { warnOnce, type Warn } from '../common/warn-once.js';

const ESCAPE = '\x1b';
const MAX_DATAGRAM_BYTES = 1024;
const SPEED_STEP_WPM = 2;
const TUNE_SECONDS = { type: 'integer', minimum: 0, maximum: 10, unit: 's' } as const;

type Reply = (datagram: string) => void;

/** cwdaemon's protocol: a datagram is text, or ESC with a code and a number. */
export class Keyer {
  private readonly messages: RequestQueue;
  private readonly sendText: (bytes: Uint8Array) => Promise<Sending>;
  private readonly warn: Warn;
  /** What to answer when the next message has been keyed. */
  private promisedReply?: string;
  private tuneTimer?: Timer;
  private aborts = 0;
  /** Text waits for the modem's settings, so the guard does not know its owner yet. */
  private handingOver = false;
  private lastSent: Promise<unknown> = Promise.resolve();

  /** The other codes set up a sound card or a port that is not there, or would stop the daemon for everyone. */
  private readonly commands: Readonly<Record<string, (argument: string) => Promise<unknown> | undefined>> = {
    0: () => this.abort(),
    2: (wpm) => this.afterText(() => this.setSpeed(wpm)),
    4: () => this.abort(),
    a: (on) => (on.trim() === '1' ? this.holdKey() : this.afterText(() => this.unkey())),
    c: (seconds) => this.tune(parseValue('the tuning time', TUNE_SECONDS, seconds)),
    h: (tag) => void (this.promisedReply = `h${tag}`),
  };

  constructor(
    private readonly station: Station,
    private readonly client: Client,
  ) {
    this.messages = new RequestQueue(station.clock);
    this.sendText = station.traffic.openStream(client);
    this.warn = warnOnce(station, client);
  }

  /** Changes with every abort and every stop from elsewhere, each of which cancels what waits. */
  private get generation(): number {
    return this.aborts + this.client.stopsByOthers;
  }

  receive(datagram: string, reply: Reply): void {
    const handle = async () => {
      if (datagram.length > MAX_DATAGRAM_BYTES)
        throw new Error(`a datagram is over ${MAX_DATAGRAM_BYTES} bytes`);
      this.client.requireWritable();
      // C programs send the string's terminator too.
      const [message = ''] = datagram.split('\0');
      if (!message.startsWith(ESCAPE)) return this.key(message, reply);
      const command = entryOf(this.commands, message.charAt(1));
      if (command) await command(message.slice(2));
      else this.warn(`ignored ESC ${message.charAt(1)}, which has no effect here`);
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

    let keyed = false;
    try {
      const outcomes = await this.messages.run(() => this.queue(echoed ?? message, generation));
      keyed = (await Promise.all(outcomes)).every(Boolean);
    } finally {
      if (answer !== undefined) reply(`${keyed ? answer : 'break'}\r\n`);
    }
  }

  /** Returns, for each piece of the message, whether it goes out. The station logs why one does not. */
  private async queue(message: string, generation: number): Promise<Promise<boolean>[]> {
    const outcomes: Promise<boolean>[] = [];
    for (const part of this.split(message)) {
      // A step in speed must not catch up with the text before it.
      if (typeof part === 'number') await this.lastSent;
      if (generation !== this.generation) {
        this.station.log('info', `${this.client.name}: dropped text that waited behind a stop`);
        return [Promise.resolve(false)];
      }
      if (typeof part === 'number') {
        await this.stepSpeed(part);
        continue;
      }
      const sending = this.sendText(Buffer.from(part, 'latin1'));
      const outcome = sending
        .then(({ sent }) => sent)
        .then(
          () => true,
          () => false,
        );
      outcomes.push(outcome);
      this.lastSent = this.lastSent.then(() => outcome);
      this.handingOver = true;
      await sending.catch(ignore);
      this.handingOver = false;
    }
    return outcomes;
  }

  /** Text, and steps in words per minute. Only in Morse do + and - mean speed, * the sign AR, and ~ a short gap. */
  private split(message: string): (string | number)[] {
    if (this.station.traffic.dataKind !== 'morse') return [message];
    const net = (steps: string) => steps.replaceAll('-', '').length - steps.replaceAll('+', '').length;
    return (message.match(/[+-]+|[^+-]+/g) ?? []).map((part) =>
      /^[+-]/.test(part) ? net(part) * SPEED_STEP_WPM : part.replaceAll('*', '+').replaceAll('~', ''),
    );
  }

  private afterText(step: () => Promise<void> | undefined): Promise<void> {
    return this.messages.run(async () => {
      await this.lastSent;
      await step();
    });
  }

  private async stepSpeed(stepWpm: number): Promise<void> {
    await this.setSpeed(Number(this.station.controls.value('wpm')) + stepWpm);
  }

  /** A logger may ask for more than the keyer can do, and would never learn of a refusal. */
  private async setSpeed(input: string | number): Promise<void> {
    const { controls } = this.station;
    const spec = controls.find('settings', 'wpm')?.spec;
    if (spec?.type !== 'integer') return this.warn('ignored the speed, since this modem sends no Morse');
    const { minimum = 1, maximum = Infinity } = spec;
    const askedWpm = parseValue('the speed', { type: 'integer' }, input);
    const wpm = Math.min(maximum, Math.max(minimum, askedWpm));
    if (wpm !== askedWpm) this.warn(`the keyer can't send ${askedWpm} WPM, and takes ${wpm}`);
    await controls.set('wpm', wpm).catch(ignore);
  }

  /** In its turn, so that the unkey of the message before does not undo it. */
  private async holdKey(): Promise<void> {
    const { generation } = this;
    const { keyed } = await this.messages.run(() =>
      Promise.resolve({ keyed: generation === this.generation && this.station.transmitter.key(this.client) }),
    );
    await keyed;
  }

  private async tune(seconds: number): Promise<void> {
    if (seconds === 0) return;
    const { transmitter, guard, traffic, clock } = this.station;
    const { generation } = this;
    if (traffic.dataKind === 'morse') this.warn('tuning holds only the PTT: the Morse key stays up');
    await transmitter.key(this.client);
    if (!guard.keyed || generation !== this.generation) return;
    this.tuneTimer?.cancel();
    this.tuneTimer = clock.after(seconds * 1000, () => {
      if (generation === this.generation) this.abort()?.catch(ignore);
    });
  }

  private abort(): Promise<void> | undefined {
    this.aborts++;
    return this.unkey();
  }

  /** Loggers abort freely, so this stops only what came from here, whether it is on the air yet or not. */
  private unkey(): Promise<void> | undefined {
    const { guard } = this.station;
    this.tuneTimer?.cancel();
    return guard.owners.includes(this.client) || (this.handingOver && !guard.keyed)
      ? this.client.stop()
      : undefined;
  }
}

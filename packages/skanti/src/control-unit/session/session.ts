import {
  BaseSession,
  characterMs,
  hex,
  ignore,
  Poller,
  retrying,
  RigportError,
  StatusReporter,
  type OpenContext,
  type RequestOptions,
  type Transport,
} from '@rigport/core';
import { Activities, SCANS } from './activities.js';
import { CAN, DLE, EOT, isStop, isVital, KEY } from '../protocol/commands.js';
import { description } from '../description/index.js';
import { failed, PortError, tolerate } from '../port/errors.js';
import { Port, PRIORITY_MS } from '../port/port.js';
import { isStatusCharacter } from '../protocol/responses.js';
import { Contact } from './contact.js';

const RELEASE_AFTER_MS = 1000;
/** Well inside the 5 s after which the radio returns to its panel, and shorter than a reset, so that none is missed. */
const KEEP_ALIVE_MS = 2000;
/** A command that can't be repeated starts no later than this, so that priority outlasts the wait for a lost verdict. */
const FRESH_MS = 900;
/** A response is broken into only when it must be, which on a calm line is never. */
const KEEP_ALIVE_IN_RESPONSE_MS = 3500;
const CHECK_EVERY_MS = 500;
/** During an entry on the panel, this many keys are acknowledged and not carried out (§5.2.7). */
const BUFFERED_KEYS = 2;
const MAX_ATTEMPTS = 4;

export interface SessionEvents {
  /** Anything on the radio may have changed: the operator has the panel, or it was reset. */
  uncertain: [];
  /** A fault or a reset, after which the radio may even have lost what it had confirmed. */
  doubt: [];
  /** The radio does not know this key. */
  lacks: [key: string];
  /** To break off tuning. */
  transmitterSwitchedOff: [];
}

/** Remote control of the radio: recovering from faults, holding and returning priority, and ending transmissions. */
export class Session extends BaseSession<Port, SessionEvents> {
  readonly activities = new Activities(this.status);

  private readonly contact: Contact;
  private readonly idleWork = new Poller(
    this.port,
    () => this.idlePauseMs(),
    () => this.holdOrRelease(),
  );
  private unkeying: Promise<void> = Promise.resolve();
  private unkeysUnderWay = 0;
  private holdsPriority = false;
  private doubts = 0;
  private closing?: Promise<void>;

  constructor(transport: Transport, context: OpenContext) {
    const line = { ...description.line, baudRate: context.baudRate };
    super(new Port(transport, context, characterMs(line)), new StatusReporter(), 'the radio');
    this.contact = new Contact(this.port, context.interrupted, (error) => this.lose(error));
    this.port.stopKeys = () => (this.unkeysUnderWay > 0 ? this.activities.stopKeys : '');
    this.port.on('interjected', (key) => key === KEY.transmitterOff && this.emit('transmitterSwitchedOff'));
    this.port.on('reset', () => {
      this.port.log('warn', 'the radio is resetting');
      this.noteReset();
      this.start().catch(ignore);
    });
    this.on('uncertain', () => (this.port.keysAccepted = 0));
    this.port.on('character', (character) => {
      // It has carried out a command, so nothing of ours is held back.
      if (!this.queue.idle && this.port.keysAccepted > 0) this.port.keysAccepted = Infinity;
      // A readout that nobody asked for would run for ever.
      if (!isStatusCharacter(character) || !this.queue.idle || this.activities.has('readout')) return;
      this.activities.begin('readout');
      this.run(() => this.endReadout()).catch(ignore);
    });
  }

  start(): Promise<void> {
    return this.run(() => Promise.resolve());
  }

  /** Runs an operation under remote priority. After a fault it is run again from its start, so it must be repeatable. */
  run<T>(operation: () => Promise<T>, options?: RequestOptions): Promise<T> {
    return this.queue
      .run(async () => {
        if (this.closing) throw new RigportError('port', 'the radio is closed');
        this.idleWork.stop();
        if (this.port.clock.nowMs() - this.port.lastAcceptedAtMs >= PRIORITY_MS) this.emit('uncertain');
        return this.recovering(async () => {
          if (this.activities.needPriority) await this.keepAlive(FRESH_MS);
          const result = await operation();
          if (this.port.keysAccepted > 0 && this.contact.started) await this.provePriority();
          return result;
        }, options?.signal);
      }, options)
      .finally(() => this.idleWork.restart());
  }

  /** Runs an operation that transmits. It must pass the signal on with each character that can key. */
  async runKeying<T>(operation: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const signal = this.untilStopped;
    await this.unkeying;
    const unlessStopped = () => {
      signal.throwIfAborted();
      return operation(signal);
    };
    return this.run(unlessStopped, { signal });
  }

  /** Within an operation: shows that keys are being carried out, by sending more than the radio could hold back. */
  async provePriority(): Promise<void> {
    while (this.port.keysAccepted <= BUFFERED_KEYS) await this.port.press(KEY.enter);
  }

  /** For an operation that keeps the line for long. ACKs are not known to hold priority. */
  async keepAlive(afterMs = KEEP_ALIVE_MS): Promise<void> {
    const { port } = this;
    // Unlike ENTER, UNKEY can't be taken for an answer to a self-test.
    const key = this.activities.has('raw-keys') ? KEY.unkey : KEY.enter;
    if (port.clock.nowMs() >= port.lastAcceptedAtMs + afterMs) await port.press(key, { repeatable: true });
  }

  /** Within an operation: waits for the radio to say something that makes `done` true, and holds priority meanwhile. */
  async hears(done: () => boolean, limitMs: number): Promise<boolean> {
    const { port } = this;
    const deadlineMs = port.clock.nowMs() + limitMs;
    do {
      await this.keepAlive(KEEP_ALIVE_IN_RESPONSE_MS);
      if (await port.until(done, Math.min(CHECK_EVERY_MS, deadlineMs - port.clock.nowMs()))) return true;
    } while (port.clock.nowMs() < deadlineMs);
    return false;
  }

  /** For an operation that may have left an entry open: the next one discards that first. */
  abandonEntry(): void {
    this.contact.noteAbandonedEntry();
    this.emit('uncertain');
  }

  async endReadout(): Promise<void> {
    if (!this.activities.has('readout')) return;
    await this.port.press(CAN);
    this.activities.end('readout');
  }

  /** Within an operation. UNKEY is not said to end either of these. */
  async endTuningAndAlarm(): Promise<void> {
    if (this.activities.has('alarm')) {
      await this.port.confirm(KEY.stopAlarm);
      this.activities.end('alarm');
    }
    if (this.activities.has('tuner')) {
      await this.port.confirm(KEY.transmitterOff);
      this.activities.end('tuner');
      this.emit('transmitterSwitchedOff');
      // A late word that this tuning is done must not be taken for the end of the next.
      await this.port.awaitMessage();
    }
  }

  /** Within an operation. The next one waits for the radio to come back. */
  async reset(): Promise<void> {
    try {
      await this.port.press(KEY.reset);
      // A key-up that the radio was holding back is repeated.
      this.activities.end('key');
    } finally {
      if (!this.status.closed) this.noteReset();
    }
  }

  /** UNKEY is transparent to the syntax, so it goes out between two digits of an entry if need be. */
  unkey(): Promise<void> {
    this.cancelKeyUps(new RigportError('cancelled', 'an unkey overtook this key-up'));
    const press = async () => {
      await this.port.confirm(KEY.unkey);
      this.holdsPriority = true;
      this.activities.end('key');
    };
    const next = (work: () => Promise<void>) =>
      this.queue.run(() => this.recovering(work), { priority: 'urgent' });
    this.unkeysUnderWay++;
    const unkeyed = press()
      .catch((error: unknown) => (failed(error, 'silent') ? Promise.reject(error) : press()))
      .catch((error: unknown) => {
        if (!failed(error, 'silent')) return next(press);
        this.contact.noteFault();
        return this.activities.transmitting ? this.lose(error) : next(press);
      })
      .then(() => (this.activities.transmitting ? next(() => this.endTuningAndAlarm()) : undefined))
      .finally(() => {
        this.unkeysUnderWay--;
        this.idleWork.restart();
      });
    this.unkeying = unkeyed.catch(ignore);
    return unkeyed;
  }

  /** Ends any readout and scan, and gives the front panel back unless the radio transmits. */
  async release(): Promise<void> {
    const { doubts } = this;
    if (await this.handBack()) await this.port.awaitMessage();
    // A scan ends in a reset. What follows that, or a fault, takes the panel once more.
    if (this.doubts !== doubts) await this.release();
  }

  close(): Promise<void> {
    return (this.closing ??= this.sayGoodbye()
      .catch(ignore)
      .then(() => this.end()));
  }

  /** Returns whether that has ended a scan. */
  private handBack(): Promise<boolean> {
    const handedBack = this.queue.run(async () => {
      if (this.activities.has('readout')) await this.recovering(() => this.endReadout());
      if (!this.holdsPriority || this.activities.transmitting) return false;
      const { scanning } = this.activities;
      this.holdsPriority = false;
      this.idleWork.stop();
      this.emit('uncertain');
      // A refusal means that the panel is in use, which is all that we ask for.
      await this.recovering(() => this.port.press(EOT).catch(tolerate('refused')));
      this.holdsPriority = false;
      this.activities.end(...SCANS);
      return scanning;
    });
    return handedBack.finally(() => this.idleWork.restart());
  }

  private async sayGoodbye(): Promise<void> {
    this.cancelKeyUps(new RigportError('cancelled', 'the radio is closed'));
    if (this.activities.transmitting) await this.unkey();
    await this.queue.run(() =>
      this.endReadout().then(() => this.port.press(EOT + DLE, { limitMs: this.port.briefWaitMs })),
    );
  }

  private recovering<T>(operation: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    let failedKey: string | undefined;
    const attempt = async () => {
      if (await this.contact.restore(this.activities.transmitting)) this.activities.end('key');
      this.holdsPriority = true;
      return operation();
    };
    return retrying(MAX_ATTEMPTS, attempt, async (error, isLast) => {
      if (!(error instanceof PortError) || this.status.closed) throw error;
      const { key } = error;
      if (error.fault === 'silent' && this.activities.transmitting) await this.lose(error);
      const refusesAll = error.fault === 'refused' && !(await this.takesOtherKeysThan(key));
      const isSideKey = key !== undefined && !isVital(key) && !refusesAll;
      if (isLast && !isSideKey) await this.lose(error);
      this.contact.noteFault();
      if (isSideKey && key === failedKey) this.doWithout(key, error);
      failedKey = key;
      this.port.log('debug', `trying again: ${error.message}`);
      this.noteDoubt();
      if (error.fault === 'resetting') signal?.throwIfAborted();
      if (!refusesAll) return;
      this.surprise('the radio refused all input, and was reset');
      await this.reset().catch(ignore);
    });
  }

  /** Tells a key that the radio does not know from a full buffer. A stop must get through, whichever it is. */
  private async takesOtherKeysThan(key = ''): Promise<boolean> {
    if (isStop(key) || !this.contact.started) return false;
    return this.port.press(KEY.enter, { busyLimitMs: 0 }).then(
      () => true,
      () => false,
    );
  }

  private doWithout(key: string, cause: PortError): never {
    const fate = cause.fault === 'refused' ? 'refuses' : 'does not answer';
    const message = `the radio ${fate} the command ${JSON.stringify(key)}, and takes others`;
    this.surprise(message);
    this.emit('lacks', key);
    this.emit('uncertain');
    throw new RigportError('unsupported', message, { cause });
  }

  private noteReset(): void {
    this.contact.noteReset();
    if (this.activities.transmitting) this.cancelKeyUps(new RigportError('rejected', 'the radio was reset'));
    this.activities.endAll();
    this.noteDoubt();
  }

  private noteDoubt(): void {
    this.doubts++;
    this.emit('uncertain');
    this.emit('doubt');
  }

  private idlePauseMs(): number | undefined {
    if (!this.holdsPriority) return undefined;
    const onlyHolding = this.activities.needPriority && !this.activities.has('readout');
    return onlyHolding
      ? this.port.lastAcceptedAtMs + KEEP_ALIVE_MS - this.port.clock.nowMs()
      : RELEASE_AFTER_MS;
  }

  private holdOrRelease(): Promise<void> {
    if (!this.queue.idle) return this.queue.run(() => Promise.resolve());
    if (!this.activities.needPriority) return this.release();
    return this.run(() => this.endReadout().then(() => this.keepAlive()));
  }

  private lose(cause: PortError): Promise<never> {
    const { port } = this;
    // The radio may hear us even though we don't hear it.
    for (const key of this.activities.stopKeys) port.send(key);
    if (cause.code !== 'timeout') return this.giveUp(cause);
    const sinceMs = port.clock.nowMs() - port.fullWaitMs;
    const garbled = 'what the radio sends is garbled; check the speed (300 or 2400)';
    const what = cause.key === undefined ? 'a command' : `the code ${hex(Buffer.from(cause.key))}`;
    return this.giveUp(
      port.lastGarbledAtMs >= sinceMs
        ? new RigportError('timeout', garbled)
        : this.noAnswer(what, sinceMs, cause),
    );
  }
}

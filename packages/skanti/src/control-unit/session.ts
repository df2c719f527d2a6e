import {
  characterMs,
  EventEmitter,
  ignore,
  RequestQueue,
  RigportError,
  toRigportError,
  type ErrorCode,
  type OpenContext,
  type RequestOptions,
  type StatusReporter,
  type Timer,
  type Transport,
} from '@rigport/core';
import { Activities } from './activities.js';
import { CAN, DLE, EOT, KEY } from './codec.js';
import { description } from './description.js';
import { CharacterLink, LinkError, tolerate } from './link.js';
import { isStatusCharacter } from './responses.js';
import { LinkStarter } from './starter.js';

const RELEASE_AFTER_MS = 1000;
/** Well inside the 5 s after which the radio returns to its panel, and shorter than a reset, so that none is missed. */
const KEEP_ALIVE_MS = 2000;
const PRIORITY_MS = 5000;
/** During an entry on the panel, this many keys are acknowledged and not carried out (§5.2.7). */
const BUFFERED_KEYS = 2;
const MAX_ATTEMPTS = 4;
const URGENT = { priority: 'urgent' } as const;

export interface SessionEvents {
  /** Anything on the radio may have changed: the operator has the panel, or it was reset. */
  uncertain: [];
  /** A fault or a reset, after which the radio may even have lost what it had confirmed. */
  doubt: [];
  /** To break off tuning. */
  transmitterSwitchedOff: [];
}

/** Remote control of the radio: recovering from faults, holding and returning priority, and ending transmissions. */
export class Session extends EventEmitter<SessionEvents> {
  readonly link: CharacterLink;
  readonly activities: Activities;

  private readonly starter: LinkStarter;
  private readonly operations: RequestQueue;
  /** Aborted by every unkey, and by a reset during a transmission, so that no earlier key-up outlives one. */
  private keyUps = new AbortController();
  private unkeying: Promise<void> = Promise.resolve();
  private holdsPriority = false;
  private doubts = 0;
  private idleTimer?: Timer;
  private closing?: Promise<void>;

  constructor(
    private readonly transport: Transport,
    readonly context: OpenContext,
    private readonly status: StatusReporter,
  ) {
    super();
    const { clock, baudRate, interrupted } = context;
    this.operations = new RequestQueue(clock);
    this.activities = new Activities(status);
    this.link = new CharacterLink(transport, clock, characterMs({ ...description.line, baudRate }));
    this.starter = new LinkStarter(this.link, clock, interrupted, (error) => this.giveUp(error));
    this.link.on('reset', () => {
      context.log('warn', 'the radio is resetting');
      this.noteReset();
      this.start().catch(ignore);
    });
    this.on('uncertain', () => (this.link.keysAccepted = 0));
    this.link.on('character', (character) => {
      // It has carried out a command, so nothing of ours is held back.
      if (!this.operations.idle && this.link.keysAccepted > 0) this.link.keysAccepted = Infinity;
      // A readout that nobody asked for would run for ever.
      if (!isStatusCharacter(character) || !this.operations.idle || this.activities.has('readout')) return;
      this.activities.begin('readout');
      this.run(() => this.endReadout()).catch(ignore);
    });
    transport.on('close', (error) => error && void this.end(error));
  }

  private get keepAliveDueAtMs(): number {
    return this.link.lastAcceptedAtMs + KEEP_ALIVE_MS;
  }

  start(): Promise<void> {
    return this.run(() => Promise.resolve());
  }

  /** Runs an operation under remote priority. After a fault it is run again from its start, so it must be repeatable. */
  run<T>(operation: () => Promise<T>, options?: RequestOptions): Promise<T> {
    return this.operations
      .run(async () => {
        if (this.closing) throw new RigportError('port', 'the radio is closed');
        this.idleTimer?.cancel();
        if (this.context.clock.nowMs() - this.link.lastAcceptedAtMs >= PRIORITY_MS) this.emit('uncertain');
        return this.recovering(async () => {
          const result = await operation();
          if (this.link.keysAccepted > 0 && this.starter.started) await this.provePriority();
          return result;
        }, options?.signal);
      }, options)
      .finally(() => this.scheduleIdleWork());
  }

  /** Runs an operation that transmits. It must pass the signal on with each character that can key. */
  async runKeying<T>(operation: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { signal } = this.keyUps;
    await this.unkeying;
    const unlessStopped = () => {
      signal.throwIfAborted();
      return operation(signal);
    };
    return this.run(unlessStopped, { signal });
  }

  /** Within an operation: shows that keys are being carried out, by sending more than the radio could hold back. */
  async provePriority(): Promise<void> {
    while (this.link.keysAccepted <= BUFFERED_KEYS) await this.link.press(KEY.enter);
  }

  /** For an operation that keeps the line for long. ACKs are not known to hold priority. */
  async keepAlive(key: string = KEY.enter): Promise<void> {
    if (this.context.clock.nowMs() >= this.keepAliveDueAtMs) await this.link.press(key);
  }

  /** For an operation that may have left an entry open: the next one discards that first. */
  abandonEntry(): void {
    this.starter.noteAbandonedEntry();
    this.emit('uncertain');
  }

  async endReadout(): Promise<void> {
    if (!this.activities.has('readout')) return;
    await this.link.press(CAN);
    this.activities.end('readout');
  }

  /** Within an operation. UNKEY is not said to end either of these. */
  async endTuningAndAlarm(): Promise<void> {
    if (this.activities.has('alarm')) {
      await this.link.confirm(KEY.stopAlarm);
      this.activities.end('alarm');
    }
    if (this.activities.has('tuner')) {
      await this.link.confirm(KEY.transmitterOff);
      this.activities.end('tuner');
      this.emit('transmitterSwitchedOff');
      // A late word that this tuning is done must not be taken for the end of the next.
      await this.link.awaitMessage();
    }
  }

  /** Within an operation. The next one waits for the radio to come back. */
  async reset(): Promise<void> {
    try {
      await this.link.press(KEY.reset);
      // A key-up that the radio was holding back is repeated.
      this.activities.end('key');
    } finally {
      if (!this.status.closed) this.noteReset();
    }
  }

  /** UNKEY is transparent to the syntax, so it goes out between two digits of an entry if need be. */
  unkey(): Promise<void> {
    this.cancelKeyUps('cancelled', 'an unkey overtook this key-up');
    const press = async () => {
      await this.link.confirm(KEY.unkey, URGENT);
      this.holdsPriority = true;
      this.activities.end('key');
    };
    const next = (work: () => Promise<void>) => this.operations.run(() => this.recovering(work), URGENT);
    const unkeyed = press()
      .catch(press)
      .catch(() => next(press))
      .then(() => (this.activities.transmitting ? next(() => this.endTuningAndAlarm()) : undefined))
      .finally(() => this.scheduleIdleWork());
    this.unkeying = unkeyed.catch(ignore);
    return unkeyed;
  }

  /** Ends any readout and scan, and gives the front panel back unless the radio transmits. */
  async release(): Promise<void> {
    const { doubts } = this;
    if (await this.handBack()) await this.link.awaitMessage();
    // A scan ends in a reset. What follows that, or a fault, takes the panel once more.
    if (this.doubts !== doubts) await this.release();
  }

  close(): Promise<void> {
    return (this.closing ??= this.sayGoodbye().then(
      () => this.end(),
      () => this.end(),
    ));
  }

  /** Returns whether that has ended a scan. */
  private handBack(): Promise<boolean> {
    const handedBack = this.operations.run(async () => {
      if (this.activities.has('readout')) await this.recovering(() => this.endReadout());
      if (!this.holdsPriority || this.activities.transmitting) return false;
      const { scanning } = this.activities;
      this.holdsPriority = false;
      this.idleTimer?.cancel();
      this.emit('uncertain');
      // A refusal means that the panel is in use, which is all that we ask for.
      await this.recovering(() => this.link.press(EOT).catch(tolerate('refused')));
      this.holdsPriority = false;
      this.activities.endScans();
      return scanning;
    });
    return handedBack.finally(() => this.scheduleIdleWork());
  }

  private async sayGoodbye(): Promise<void> {
    this.cancelKeyUps('cancelled', 'the radio is closed');
    if (this.activities.transmitting) await this.unkey();
    await this.operations.run(() => this.endReadout().then(() => this.link.press(EOT + DLE)));
  }

  private async recovering<T>(operation: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        if (await this.starter.restore(this.activities.transmitting)) this.activities.end('key');
        this.holdsPriority = true;
        return await operation();
      } catch (error) {
        if (!(error instanceof LinkError) || this.status.closed) throw error;
        if (attempt === MAX_ATTEMPTS) await this.giveUp(error);
        this.context.log('debug', `trying again: ${error.message}`);
        this.starter.noteFault();
        this.noteDoubt();
        if (error.fault === 'resetting') signal?.throwIfAborted();
        if (error.fault !== 'refused') continue;
        this.context.log('warn', 'resetting the radio, which refuses input');
        await this.reset().catch(ignore);
      }
    }
  }

  private noteReset(): void {
    this.starter.noteReset();
    if (this.activities.transmitting) this.cancelKeyUps('rejected', 'the radio was reset');
    this.activities.endAll();
    this.noteDoubt();
  }

  private noteDoubt(): void {
    this.doubts++;
    this.emit('uncertain');
    this.emit('doubt');
  }

  private cancelKeyUps(code: ErrorCode, reason: string): void {
    this.keyUps.abort(new RigportError(code, reason));
    this.keyUps = new AbortController();
  }

  private scheduleIdleWork(): void {
    const { activities, context } = this;
    this.idleTimer?.cancel();
    if (this.status.closed || !this.holdsPriority) return;
    const onlyHolding = activities.needPriority && !activities.has('readout');
    const delayMs = onlyHolding ? this.keepAliveDueAtMs - context.clock.nowMs() : RELEASE_AFTER_MS;
    const hold = () => this.run(() => this.endReadout().then(() => this.keepAlive()));
    this.idleTimer = context.clock.after(delayMs, () => {
      if (this.operations.idle) (activities.needPriority ? hold() : this.release()).catch(ignore);
    });
  }

  private async giveUp(cause: unknown): Promise<never> {
    // The radio may hear us even though we don't hear it.
    if (this.activities.transmitting) this.link.write(KEY.unkey);
    if (this.activities.has('alarm')) this.link.write(KEY.stopAlarm);
    if (this.activities.has('tuner')) this.link.write(KEY.transmitterOff);
    const error = toRigportError(cause);
    await this.end(error);
    throw error;
  }

  private async end(error?: RigportError): Promise<void> {
    const reason = error ?? new RigportError('port', 'the radio is closed');
    this.idleTimer?.cancel();
    this.status.reportClosed(error);
    this.link.close(reason);
    this.operations.close(reason);
    await this.transport.close();
  }
}

import {
  characterMs,
  EventEmitter,
  ignore,
  RequestQueue,
  RigportError,
  toRigportError,
  type OpenContext,
  type RequestOptions,
  type StatusReporter,
  type Timer,
  type Transport,
} from '@rigport/core';
import { CAN, DLE, EOT, KEY, SOH, STX } from './codec.js';
import { description } from './description.js';
import { CharacterLink, LinkError } from './link.js';

const RESET_MS = 3000;
const RELEASE_AFTER_MS = 1000;
/** Well inside the 5 s after which the radio returns to its panel, and shorter than a reset, so that none is missed. */
const KEEP_ALIVE_MS = 2000;
const MAX_ATTEMPTS = 4;
const SOH_TRIES = 4;
/** A reset takes "approximately" its three seconds. */
const SOH_TRIES_AFTER_RESET = 12;

const failed = (error: unknown, fault: LinkError['fault']) =>
  error instanceof LinkError && error.fault === fault;

export interface SessionEvents {
  /** Anything on the radio may have changed: the operator has the panel, or it was reset. */
  uncertain: [];
}

/** Remote control of the radio: starting the link, recovering it, and holding and returning priority. */
export class Session extends EventEmitter<SessionEvents> {
  readonly link: CharacterLink;

  private readonly operations: RequestQueue;
  /** Aborted by every unkey and reset, so that no earlier key-up outlives one. */
  private keyUps = new AbortController();
  private unkeying: Promise<void> = Promise.resolve();
  private linkState: 'unknown' | 'doubtful' | 'started' = 'unknown';
  private resetEndsAtMs?: number;
  private entryMayBeOpen: boolean;
  private holdsPriority = false;
  private idleTimer?: Timer;
  private closing?: Promise<void>;

  constructor(
    private readonly transport: Transport,
    private readonly context: OpenContext,
    private readonly status: StatusReporter,
  ) {
    super();
    const { clock, baudRate, interrupted } = context;
    this.entryMayBeOpen = interrupted;
    this.operations = new RequestQueue(clock);
    this.link = new CharacterLink(transport, clock, characterMs({ ...description.line, baudRate }));
    this.link.on('reset', () => {
      context.log('warn', 'the radio is resetting');
      this.noteReset();
      this.start().catch(ignore);
    });
    transport.on('close', (error) => error && void this.end(error));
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
        return this.recovering(operation);
      }, options)
      .finally(() => this.scheduleIdleWork());
  }

  /** Runs an operation that transmits. It must pass the signal on with each character that can key. */
  async runKeying<T>(operation: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { signal } = this.keyUps;
    await this.unkeying;
    return this.run(() => operation(signal), { signal });
  }

  /** UNKEY is transparent to the syntax, so it goes out between two digits of an entry if need be. */
  unkey(): Promise<void> {
    this.cancelKeyUps('an unkey overtook this key-up');
    const press = async () => {
      await this.link.press(KEY.unkey, { priority: 'urgent' });
      this.holdsPriority = true;
      this.status.report({ transmitting: false });
      this.scheduleIdleWork();
    };
    const pressAfterRecovery = () =>
      this.operations.run(() => this.recovering(press), { priority: 'urgent' });
    const unkeyed = press()
      .catch(press)
      .catch(pressAfterRecovery)
      .finally(() => this.scheduleIdleWork());
    this.unkeying = unkeyed.catch(ignore);
    return unkeyed;
  }

  /** Gives the front panel back, unless the radio is keyed. */
  release(): Promise<void> {
    return this.operations.run(async () => {
      if (!this.holdsPriority || this.status.state.transmitting) return;
      this.holdsPriority = false;
      this.idleTimer?.cancel();
      this.emit('uncertain');
      // A refusal means that the panel is in use, which is all that we ask for.
      await this.recovering(() => this.link.press(EOT).catch(rethrowUnless('refused')));
      this.holdsPriority = false;
    });
  }

  close(): Promise<void> {
    return (this.closing ??= this.sayGoodbye().then(
      () => this.end(),
      () => this.end(),
    ));
  }

  private async sayGoodbye(): Promise<void> {
    this.cancelKeyUps('the radio is closed');
    if (this.status.state.transmitting) await this.unkey();
    await this.operations.run(() => this.link.press(EOT + DLE));
  }

  private async recovering<T>(operation: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.restoreLink();
        this.holdsPriority = true;
        return await operation();
      } catch (error) {
        if (!(error instanceof LinkError)) throw error;
        if (attempt === MAX_ATTEMPTS) await this.giveUp(error);
        this.context.log('debug', `trying again: ${error.message}`);
        this.emit('uncertain');
        if (this.linkState === 'started') this.linkState = 'doubtful';
        if (error.fault === 'refused') await this.reset();
      }
    }
  }

  /** Manual §5.2.7. */
  private async restoreLink(): Promise<void> {
    if (this.linkState === 'started') return;
    const resetSuspected = await this.enableLink();
    await this.link.press(STX);

    // The ENTERs below would accept half an entry. After a mere lost ACK the operation begins its entry again instead.
    if (this.linkState === 'unknown') {
      if (this.entryMayBeOpen) await this.discardOpenEntry();
      await this.link.press(CAN + KEY.enter.repeat(3));
    }
    if (this.linkState === 'unknown' || resetSuspected) {
      await this.link.press(KEY.unkey);
      this.status.report({ transmitting: false });
    }
    this.linkState = 'started';
  }

  /** Returns whether the radio was deaf for a while, as it is after a reset. */
  private async enableLink(): Promise<boolean> {
    const tries = this.resetEndsAtMs === undefined ? SOH_TRIES : SOH_TRIES_AFTER_RESET;
    if (this.resetEndsAtMs !== undefined) {
      await this.link.pause(this.resetEndsAtMs - this.context.clock.nowMs());
      this.resetEndsAtMs = undefined;
      this.entryMayBeOpen = this.link.resetting = false;
    }
    for (let tried = 1; ; tried++) {
      try {
        await this.link.press(SOH);
        return tried > 1;
      } catch (error) {
        if (!failed(error, 'unanswered')) throw error;
        if (tried === tries) await this.giveUp(toRigportError(error));
      }
    }
  }

  /** Losing priority in the middle of an entry makes the radio reset; otherwise it does nothing (§5.1.3). */
  private async discardOpenEntry(): Promise<void> {
    await this.link.press(KEY.unkey + EOT);
    await this.link.awaitMessage();
    await this.link.press(SOH + STX);
  }

  private async reset(): Promise<void> {
    this.context.log('warn', 'resetting the radio, which refuses input');
    await this.link.press(KEY.reset).catch(ignore);
    this.noteReset();
  }

  private noteReset(): void {
    this.link.resetting = true;
    this.linkState = 'unknown';
    this.resetEndsAtMs = this.context.clock.nowMs() + RESET_MS;
    this.cancelKeyUps('the radio was reset');
    this.status.report({ transmitting: false });
    this.emit('uncertain');
  }

  private cancelKeyUps(reason: string): void {
    this.keyUps.abort(new RigportError('cancelled', reason));
    this.keyUps = new AbortController();
  }

  private scheduleIdleWork(): void {
    this.idleTimer?.cancel();
    if (this.status.closed || !this.holdsPriority) return;
    const keyed = this.status.state.transmitting;
    this.idleTimer = this.context.clock.after(keyed ? KEEP_ALIVE_MS : RELEASE_AFTER_MS, () => {
      if (this.operations.idle)
        (keyed ? this.run(() => this.link.press(KEY.enter)) : this.release()).catch(ignore);
    });
  }

  private async giveUp(error: RigportError): Promise<never> {
    // The radio may hear us even though we don't hear it.
    if (this.status.state.transmitting) this.link.write(KEY.unkey);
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

function rethrowUnless(fault: LinkError['fault']) {
  return (error: unknown) => {
    if (!failed(error, fault)) throw error;
  };
}

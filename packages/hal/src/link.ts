import {
  deferred,
  EventEmitter,
  ignore,
  RigportError,
  type Clock,
  type Deferred,
  type Link,
  type LinkState,
} from '@rigport/core';
import { planCall, requireCallable } from './calls.js';
import { textWords, wordsText, type Message, type MessageName } from './codec.js';
import type { CommandName } from './commands.js';
import type { Configuration } from './configuration.js';
import { Conversation } from './conversation.js';
import { isLinkMode, type HalMode } from './modes.js';
import { CLOVER_FAILURES, FSK_STATES } from './readings.js';
import type { Session } from './session.js';
import type { Transmitter } from './transmitter.js';

const LINKED_IN: Partial<Record<MessageName, HalMode>> = {
  cloverLinked: 'clover',
  linked476: 'amtor',
  linked625: 'amtor',
  pactorLinked: 'pactor',
};

/** One call or link, from its start to its end. */
interface Contact {
  readonly command?: CommandName;
  readonly linked: Deferred<void>;
  readonly ended: Deferred<void>;
  /** The modem has echoed the call. Before that, a report of standby is not its failure. */
  underWay: boolean;
  trouble?: string;
  conversation?: Conversation;
}

function newContact(command?: CommandName): Contact {
  const [linked, ended] = [deferred(), deferred()];
  for (const { promise } of [linked, ended]) promise.catch(ignore);
  return { command, linked, ended, underWay: !command };
}

/** The `link` capability. It follows the modem's reports as they come, so its state is always in step with the data. */
export class ArqLink extends EventEmitter<{ change: [state: LinkState] }> implements Link {
  state: LinkState = { phase: 'idle', listening: false };
  private contact?: Contact;

  constructor(
    private readonly session: Session,
    private readonly configuration: Configuration,
    private readonly transmitter: Transmitter,
    private readonly clock: Clock,
  ) {
    super();
    session.port.on('message', (message) => this.follow(message));
    session.port.on('received', () => this.contact?.conversation?.received());
    transmitter.sender.onWake = () => this.contact?.conversation?.review();
    transmitter.sender.onLink = () => this.state.phase !== 'idle';
    transmitter.on('halted', (reason) => this.finish(reason));
    session.on('interrupted', (reason) => this.finish(reason));
    session.on('closed', (reason) => this.finish(reason));
  }

  get eightBitClean(): boolean {
    return this.transmitter.alphabet() === undefined;
  }

  async connect(input: string): Promise<void> {
    const contact = await this.call(() => planCall(this.configuration.wanted, input));
    await contact.linked.promise;
  }

  /** Resolves once the modem is calling. */
  async cq(command: 'callCq' | 'answerCq'): Promise<void> {
    await this.call(() => {
      const { wanted } = this.configuration;
      if (wanted.dataMode !== 'clover') throw new RigportError('rejected', 'a CQ needs the data mode clover');
      requireCallable(wanted);
      return { command };
    });
  }

  listen(enabled: boolean): Promise<void> {
    const change = async () => {
      if (enabled) requireCallable(this.configuration.wanted);
      await this.configuration.change({ answerCalls: enabled });
      if (enabled !== this.state.listening) this.update({ listening: enabled });
    };
    return this.session.run(change, { inAtMode: !enabled });
  }

  async disconnect(): Promise<void> {
    // A call that waits for the port is in order before this.
    if (!this.contact) await this.session.run(() => Promise.resolve(), { inAtMode: true });
    const { contact, state } = this;
    if (state.phase === 'calling') {
      return this.transmitter.stopAll(new RigportError('cancelled', 'the call was given up'));
    }
    if (state.phase === 'connected') this.update({ phase: 'disconnecting' });
    contact?.conversation?.end();
    await contact?.ended.promise;
    if (this.transmitter.sender.loss) throw this.transmitter.sender.loss;
  }

  /** Only inside `Session.run`. Listening ends with the modes that have links. */
  async selectMode(dataMode: HalMode): Promise<void> {
    const listening = this.state.listening && isLinkMode(dataMode);
    await this.configuration.change({ dataMode, answerCalls: listening });
    this.transmitter.sender.loss = undefined;
    if (listening !== this.state.listening) this.update({ listening });
  }

  private async call(plan: () => { command: CommandName; call?: string }): Promise<Contact> {
    const { transmitter, configuration } = this;
    const made = deferred<Contact>();
    await transmitter.runKeying(async () => {
      const { command, call } = plan();
      transmitter.requireIdle('a call');
      this.contact = newContact(command);
      made.resolve(this.contact);
      transmitter.setActivity('link');
      this.update({ phase: 'calling', remoteCall: call, incoming: false, failure: undefined });
      // Whoever answers a CQ makes a link request (§4.5).
      if (command === 'callCq') await configuration.change({ answerCalls: true });
      await transmitter.start('link', command, textWords(call ?? ''));
    });
    return made.promise;
  }

  private follow(message: Message): void {
    const { name, words } = message;
    if (this.session.state !== 'ready') return;
    const mode = LINKED_IN[name];
    if (mode) return this.linked(mode, name === 'linked476' ? undefined : wordsText(words));
    const { contact } = this;
    const [code = 0] = words;
    if (!contact) return;
    if (name === contact.command) contact.underWay = true;
    if (!contact.underWay) return;

    const { conversation } = contact;
    // A failed P-MODE call may show as nothing else.
    const backInStandby =
      name === 'fskState' && !conversation && /standby|monitor/.test(FSK_STATES[code] ?? '');
    if (name === 'signalLost') contact.trouble = 'the signal was lost';
    if (name === 'cloverState') contact.trouble = CLOVER_FAILURES.get(code) ?? contact.trouble;
    if (name === 'disconnected' && conversation) this.ended();
    else if (name === 'disconnected' || name === 'linkFailed' || backInStandby) this.failed(contact);
    else conversation?.follow(message);
  }

  private linked(mode: HalMode, remoteCall: string | undefined): void {
    const { transmitter, state } = this;
    // AMTOR links again by itself after a drop-out.
    if (this.contact?.conversation) return;
    const incoming = !this.contact;
    const contact = (this.contact ??= newContact());
    contact.underWay = true;
    transmitter.sender.loss = undefined;
    transmitter.carrier = contact.conversation = new Conversation(mode, incoming, {
      clock: this.clock,
      sender: transmitter.sender,
      tell: (name) => this.tell(contact, name),
      abandon: (reason) => this.abandon(reason),
    });
    transmitter.setActivity('link');
    remoteCall ??= incoming ? undefined : state.remoteCall;
    this.update({ phase: 'connected', remoteCall, incoming, failure: undefined });
    contact.linked.resolve();
    if (incoming && !this.configuration.wanted.answerCalls) {
      this.abandon(new RigportError('rejected', 'the modem answered a call although it was not to listen'));
    }
  }

  /** A refusal means that the link has just ended, and a line fault ends it. */
  private tell(contact: Contact, name: CommandName): void {
    const tell = async () => this.contact === contact && (await this.session.command(name));
    this.session.run(tell, { once: true }).catch(ignore);
  }

  private abandon(reason?: RigportError): void {
    this.transmitter.stopAll(reason).catch(ignore);
  }

  private failed({ trouble }: Contact): void {
    // An abort is reported as a failure too; its own reason follows when it is confirmed.
    if (this.transmitter.stopping) return;
    const { phase, remoteCall } = this.state;
    const failure =
      phase === 'calling'
        ? `no answer ${remoteCall ? `from ${remoteCall}` : 'to the call'}`
        : `the link failed: ${trouble ?? 'too many errors'}`;
    this.ended(new RigportError('rejected', failure));
  }

  private ended(failure?: RigportError): void {
    const { sender, unechoed } = this.transmitter;
    if (sender.pendingBytes > 0)
      failure ??= new RigportError(
        'rejected',
        'the link was ended before all data was known to have arrived',
      );
    // Text on its way to the modem would be sent on the next link.
    if (unechoed.length > 0) this.abandon(failure);
    this.transmitter.setActivity(undefined);
    this.finish(failure);
  }

  private finish(failure?: RigportError): void {
    const { contact, configuration } = this;
    if (!contact) return;
    this.contact = this.transmitter.carrier = undefined;
    contact.conversation?.cancel();
    if (contact.command === 'callCq') {
      const restore = () => configuration.change({ answerCalls: this.state.listening });
      this.session.run(restore, { priority: 'urgent' }).catch(ignore);
    }
    if (failure) this.transmitter.sender.discard(failure);
    this.update({ phase: 'idle', remoteCall: undefined, incoming: undefined, failure: failure?.message });
    if (!failure) return contact.ended.resolve();
    contact.linked.reject(failure);
    contact.ended.reject(failure);
  }

  private update(changes: Partial<LinkState>): void {
    const entries = Object.entries<unknown>({ ...this.state, ...changes });
    this.state = Object.fromEntries(
      entries.filter(([, value]) => value !== undefined),
    ) as unknown as LinkState;
    this.emit('change', this.state);
  }
}

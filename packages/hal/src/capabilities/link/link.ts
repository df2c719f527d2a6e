import { ignore, LinkProgress, RigportError, type Link } from '@rigport/core';
import { planCall, requireCallable } from './addressing.js';
import { textWords, wordsText, type Message, type MessageName } from '../../protocol/codec.js';
import type { CommandName } from '../../description/opcodes.js';
import { LinkTraffic } from './traffic.js';
import { isLinkMode, type HalMode } from '../../description/modes.js';
import { CLOVER_FAILURES, FSK_STATES } from '../../protocol/readings.js';
import type { Session } from '../../session/session.js';
import type { Transmitter } from '../tx-data/transmitter.js';

const LINKED_IN: Partial<Record<MessageName, HalMode>> = {
  cloverLinked: 'clover',
  linked476: 'amtor',
  linked625: 'amtor',
  pactorLinked: 'pactor',
};

/** The `link` capability. It follows the modem's reports as they come, so its state is always in step with the data. */
export class ArqLink extends LinkProgress implements Link {
  /** What has placed the present call. */
  private command?: CommandName;
  /** The modem has echoed the call. Before that, a report of standby is not its failure. */
  private underWay = false;
  private trouble?: string;

  constructor(
    private readonly session: Session,
    private readonly transmitter: Transmitter,
  ) {
    super();
    session.port.on('message', (message) => this.follow(message));
    session.port.on('received', () => transmitter.traffic?.received());
    transmitter.sender.onWake = () => transmitter.traffic?.review();
    transmitter.sender.onLink = () => this.active;
    transmitter.on('halted', (reason) => this.finish(reason));
    session.on('interrupted', (reason) => this.finish(reason));
    session.on('closed', (reason) => this.finish(reason));
  }

  get eightBitClean(): boolean {
    return this.transmitter.linked() && this.transmitter.alphabet() === undefined;
  }

  async connect(input: string): Promise<void> {
    const { answered } = await this.call(() => planCall(this.session.settings.wanted, input));
    await answered;
  }

  /** Resolves once the modem is calling. */
  async cq(command: 'callCq' | 'answerCq'): Promise<void> {
    await this.call(() => {
      const { wanted } = this.session.settings;
      if (wanted.dataMode !== 'clover') throw new RigportError('rejected', 'a CQ needs the data mode clover');
      requireCallable(wanted);
      return { command };
    });
  }

  listen(enabled: boolean): Promise<void> {
    const change = async () => {
      if (enabled) requireCallable(this.session.settings.wanted);
      await this.session.settings.change({ answerCalls: enabled });
      this.setListening(enabled);
    };
    return this.session.run(change, { inAtMode: !enabled });
  }

  async disconnect(): Promise<void> {
    const { transmitter } = this;
    // A call that waits for the port is in order before this.
    if (!this.active) await this.session.run(() => Promise.resolve(), { inAtMode: true });
    if (this.state.phase === 'calling') {
      return transmitter.stopAll(new RigportError('cancelled', 'the call was given up'));
    }
    const ended = this.active ? this.disconnecting() : undefined;
    transmitter.traffic?.end();
    await ended;
    if (transmitter.sender.loss) throw transmitter.sender.loss;
  }

  /** Only inside `Session.run`. Listening ends with the modes that have links. */
  async selectMode(dataMode: HalMode): Promise<void> {
    const listening = this.state.listening && isLinkMode(dataMode);
    await this.session.settings.change({ dataMode, answerCalls: listening });
    this.transmitter.sender.loss = undefined;
    this.setListening(listening);
  }

  private call(plan: () => { command: CommandName; call?: string }): Promise<{ answered: Promise<void> }> {
    const { transmitter } = this;
    return transmitter.runKeying(async () => {
      const { command, call } = plan();
      transmitter.requireIdle('a call');
      this.command = command;
      transmitter.setActivity('link');
      const answered = this.calling(call);
      // Whoever answers a CQ makes a link request (§4.5).
      if (command === 'callCq') await this.session.settings.change({ answerCalls: true });
      await transmitter.start('link', command, textWords(call ?? ''));
      // The echo of a CQ may wait for an answer.
      this.underWay = this.active;
      return { answered };
    });
  }

  private follow(message: Message): void {
    const { name, words } = message;
    if (this.session.state !== 'ready') return;
    const mode = LINKED_IN[name];
    if (mode) return this.cameUp(mode, name === 'linked476' ? undefined : wordsText(words).trim());
    if (name === this.command) this.underWay = true;
    if (!this.underWay) return;

    const [code = 0] = words;
    const { traffic } = this.transmitter;
    // A failed P-MODE call may show as nothing else.
    const backInStandby = name === 'fskState' && !traffic && /standby|monitor/.test(FSK_STATES[code] ?? '');
    if (name === 'signalLost') this.trouble = 'the signal was lost';
    if (name === 'cloverState') this.trouble = CLOVER_FAILURES.get(code) ?? this.trouble;
    if (name === 'disconnected' && traffic) this.wentDown();
    else if (name === 'disconnected' || name === 'linkFailed' || backInStandby) this.failed();
    else traffic?.follow(message);
  }

  private cameUp(mode: HalMode, remoteCall: string | undefined): void {
    const { session, transmitter } = this;
    // AMTOR links again by itself after a drop-out.
    if (transmitter.traffic) return;
    const incoming = !this.active;
    this.underWay = true;
    transmitter.sender.loss = undefined;
    const traffic: LinkTraffic = (transmitter.traffic = new LinkTraffic(mode, incoming, {
      clock: session.port.clock,
      sender: transmitter.sender,
      tell: (name) => this.tell(traffic, name),
      abandon: (reason) => this.abandon(reason),
      settleOverdue: (then) => transmitter.echo.settleOverdue(then),
    }));
    transmitter.setActivity('link');
    this.connected(remoteCall);
    if (incoming && !session.settings.wanted.answerCalls) {
      this.abandon(new RigportError('rejected', 'the modem answered a call although it was not to listen'));
    }
  }

  /** A refusal means that the link has just ended, and a line fault ends it. */
  private tell(traffic: LinkTraffic, name: CommandName): void {
    const tell = async () => this.transmitter.traffic === traffic && (await this.session.command(name));
    this.session.run(tell, { once: true }).catch(ignore);
  }

  private abandon(reason?: RigportError): void {
    this.transmitter.stopAll(reason).catch(ignore);
  }

  private failed(): void {
    // An abort is reported as a failure too; its own reason follows when it is confirmed.
    if (this.transmitter.stopping) return;
    const { phase, remoteCall } = this.state;
    const failure =
      phase === 'calling'
        ? `no answer ${remoteCall ? `from ${remoteCall}` : 'to the call'}`
        : `the link failed: ${this.trouble ?? 'too many errors'}`;
    this.wentDown(new RigportError('rejected', failure));
  }

  private wentDown(failure?: RigportError): void {
    const { sender, echo } = this.transmitter;
    if (sender.pendingBytes > 0)
      failure ??= new RigportError(
        'rejected',
        'the link was ended before all data was known to have arrived',
      );
    // Text on its way to the modem would be sent on the next link.
    if (echo.awaited.length > 0) this.abandon(failure);
    this.transmitter.setActivity(undefined);
    this.finish(failure);
  }

  private finish(failure?: RigportError): void {
    const { session, transmitter, command } = this;
    if (!this.active) return;
    transmitter.traffic?.cancel();
    transmitter.echo.forget();
    transmitter.traffic = this.command = this.trouble = undefined;
    this.underWay = false;
    if (command === 'callCq') {
      const restore = () => session.settings.change({ answerCalls: this.state.listening });
      session.run(restore, { priority: 'urgent' }).catch(ignore);
    }
    if (failure) transmitter.sender.discard(failure);
    this.end(failure);
  }
}

import { RigportError, tolerating, type Alphabet } from '@rigport/core';
import { ASCII } from '../../description/alphabets.js';
import { plain } from '../../protocol/bytes.js';
import {
  ENDED_BY_OTHER_STATION,
  hostString,
  NO_LINK_FAULTS,
  REPHASING,
  type LinkActivity,
  type UnitStatus,
} from '../../protocol/hf-host.js';
import { requireSettingsKept } from '../stock.js';
import { MAX_PACTOR_CALL_LENGTH, type Unit } from '../unit.js';
import type { Linking } from './engine.js';
import { HfEngine, strayTransmission } from './hf-engine.js';
import { amtorAlphabet } from './hf-text.js';

const LISTENING_POLL_MS = 200;
/** How long the other station must have sent nothing before we break in: if the unit reports it idle, and otherwise. */
const BREAK_IN_MS = { idle: 400, unsure: 6000 };
const AT_REST: readonly LinkActivity[] = ['none', 'standby', 'unknown'];
/** How long a call may show neither as running nor as failed. */
const CALL_GRACE_MS = 3000;
/** The echo may come before the acknowledgement. PACTOR's 160 bits hold most in Huffman's shortest code. */
const BLOCK_BYTES = { amtor: 3, pactor: 80 };
const TROUBLED: readonly LinkActivity[] = ['error', 'request', 'memory-arq', 'rephasing'];
const TARGETS = {
  amtor: { pattern: /^[A-Z]{4}$/, form: 'a selcal of 4 letters' },
  pactor: { pattern: /^[A-Z0-9/-]{3,8}$/, form: 'a call sign of 3 to 8 characters' },
};

/**
 * AMTOR and PACTOR links. Every decision follows from the state that a poll finds and from what the unit has
 * latched (data, echoes, a fault), never from having seen a transition, so nothing is lost between two polls.
 */
export class HfLinkEngine extends HfEngine implements Linking {
  readonly linking: Linking = this;

  /** Dual standby may answer in the other mode. */
  private answeredIn?: 'amtor' | 'pactor';
  /** We have used our turn, and the other station has not been offered one since. */
  private owesTurn = false;
  private endAsked = false;
  private lastTurnMs = 0;
  private lastCallingMs = 0;

  constructor(
    unit: Unit,
    private readonly mode: 'amtor' | 'pactor',
  ) {
    super(unit, true);
  }

  get alphabet(): Alphabet | undefined {
    const { unit } = this;
    if (((unit.link.linked ? this.answeredIn : undefined) ?? this.mode) === 'amtor')
      return amtorAlphabet(unit);
    return unit.settings.get('pactorCoding') === 'huffman' ? ASCII : undefined;
  }

  override get pollMs(): number {
    return Math.min(super.pollMs, this.unit.link.state.listening ? LISTENING_POLL_MS : Infinity);
  }

  requireOwnCall(): void {
    const name = this.mode === 'amtor' ? 'selcal' : 'mycall';
    const own = this.unit.settings.get(name);
    if (own !== undefined && own.length <= MAX_PACTOR_CALL_LENGTH) return;
    throw new RigportError('rejected', `set ${name} first, to ${TARGETS[this.mode].form}`);
  }

  remoteCall(target: string): string {
    const { pattern, form } = TARGETS[this.mode];
    if (!pattern.test(target)) {
      throw new RigportError('invalid-argument', `${this.mode} calls ${form}, not ${JSON.stringify(target)}`);
    }
    if (this.mode === 'pactor') this.requireOwnCall();
    return target;
  }

  async call(target: string): Promise<void> {
    await this.selectFamily();
    await this.unit.host.ask('c', 'ack', { argument: hostString(target), once: true });
    this.lastCallingMs = this.unit.port.clock.nowMs();
  }

  async poll(): Promise<void> {
    const { host, link } = this.unit;
    // In this order: data counted before the status belongs to the link that the status shows or has just seen end.
    const waitingBytes = await host.count('br');
    const activity = link.active ? (await host.linkStatus()).activity : 'none';
    const status = await this.status();
    const fault = status.fault?.topic === 'link' ? status.fault : undefined;

    if (link.state.phase === 'calling') {
      if (fault && NO_LINK_FAULTS.includes(fault.number)) return this.finish(fault.error);
      // A call that is still running has received only noise.
      if (!fault && activity === 'calling') await host.take('bo', waitingBytes).catch(tolerating('rejected'));
      const isAnswered = AT_REST.includes(activity)
        ? waitingBytes > 0
        : status.linked && activity !== 'calling';
      if (!fault && !isAnswered) return this.keepCalling(activity);
      await this.begin(status);
    } else if (!link.active) {
      if (!link.state.listening && (status.linked || status.sending)) throw strayTransmission();
      const hasTraces = async () =>
        fault !== undefined || (waitingBytes > 0 && (await this.wasCalled(status)));
      if (!link.state.listening || !(status.linked || (await hasTraces()))) {
        await this.buffers.receive(waitingBytes);
        return;
      }
      await this.begin(status);
    }

    if (fault) return this.finish(fault.number === ENDED_BY_OTHER_STATION ? undefined : fault.error);
    const isRephasing = activity === 'rephasing' || status.fault?.number === REPHASING;
    if (!status.linked) return isRephasing ? undefined : this.finishWithoutFault(status);
    await this.buffers.receive(waitingBytes);
    if (await this.buffers.follow()) {
      this.owesTurn = true;
      return;
    }
    // Neither idle blocks nor a change of direction come before the last block is acknowledged.
    if (activity === 'idle' || (!status.sending && !TROUBLED.includes(activity))) {
      this.buffers.passTaken();
      this.buffers.prove();
    }
    await this.takeTurns(status.sending, activity);
  }

  protected async select(): Promise<void> {
    const { host, link, settings } = this.unit;
    await this.selectFamily();
    await this.unit.identify('itself');
    if (link.state.listening) await host.tell(settings.get('dualStandby') ? 'md' : 'ms');
  }

  private selectFamily(): Promise<void> {
    return this.unit.host.tell(this.mode === 'amtor' ? 'ma' : 'mp');
  }

  private async keepCalling(activity: LinkActivity): Promise<void> {
    const nowMs = this.unit.port.clock.nowMs();
    if (!AT_REST.includes(activity)) this.lastCallingMs = nowMs;
    if (nowMs - this.lastCallingMs < CALL_GRACE_MS) return;
    await this.unit.silenceHf();
    await this.finish(new RigportError('rejected', 'the DSPCOM gave up the call without saying why'));
  }

  /** Tells the data of a link that came and went between two polls from noise. Asking makes the unit forget the call. */
  private async wasCalled({ callHeard }: UnitStatus): Promise<boolean> {
    const { unit } = this;
    if (!callHeard) return false;
    const call = await unit.unlessLacking('calls that are heard have no name', () =>
      unit.host.ask('sgcc', 'string'),
    );
    unit.heardCall = plain(call ?? '');
    return [unit.settings.get('mycall'), unit.settings.get('selcal')].includes(unit.heardCall);
  }

  private async begin(status: UnitStatus): Promise<void> {
    const [{ unit }, { mode }] = [this, status];
    const incoming = !unit.link.active;
    unit.transmitting = true;
    this.answeredIn = mode === 'amtor' ? mode : mode.startsWith('pactor') ? 'pactor' : undefined;
    this.buffers.blockBytes = BLOCK_BYTES[this.answeredIn ?? this.mode];
    this.owesTurn = !incoming;
    this.endAsked = false;
    this.lastTurnMs = unit.port.clock.nowMs();
    // An AMTOR caller does not say who it is.
    const named = incoming && (this.answeredIn ?? this.mode) === 'pactor';
    const caller =
      named && (await unit.unlessLacking('callers are unknown', () => unit.host.ask('sgc', 'string')));
    unit.link.connected(plain(caller || '') || undefined);
    if (incoming && status.linked) await this.wasCalled(status);
  }

  /** Whoever has the turn keeps it until its data is sent, then offers it once. The other breaks only into silence. */
  private async takeTurns(sending: boolean, activity: LinkActivity): Promise<void> {
    const { host, link, sender, port } = this.unit;
    const ending = link.state.phase === 'disconnecting';
    const hasData = sender.pendingBytes > this.buffers.unprovenBytes;
    if (this.endAsked) return;
    if (sending) {
      this.lastTurnMs = port.clock.nowMs();
      if (hasData || !(ending || this.owesTurn)) return;
      this.owesTurn = false;
      this.endAsked = ending;
      return host.tell(ending ? 'zd' : 'zc');
    }
    const silenceMs = port.clock.nowMs() - Math.max(this.lastTurnMs, this.buffers.lastReceivedMs);
    if (!hasData && !ending) return;
    if (silenceMs < (activity === 'idle' ? BREAK_IN_MS.idle : BREAK_IN_MS.unsure)) return;
    this.lastTurnMs = port.clock.nowMs();
    await host.tell('zk');
  }

  /** A restart into host mode looks much like a link that has ended in good order, and so does a damaged status. */
  private async finishWithoutFault({ mode }: UnitStatus): Promise<void> {
    const { activity } = await this.unit.host.linkStatus();
    const { linked, fault } = await this.unit.host.status();
    if (linked || activity === 'rephasing' || fault?.topic === 'link') return;
    if (mode === 'ready') await requireSettingsKept(this.unit);
    await this.finish(undefined, mode !== 'ready' || this.endAsked);
  }

  private async finish(failure: RigportError | undefined, inGoodOrder = !failure): Promise<void> {
    const { unit } = this;
    await this.buffers.followEchoToEnd();
    if (inGoodOrder) this.buffers.prove();
    this.buffers.forget();
    await this.buffers.receiveAll();
    if (unit.sender.inFlight.length > 0) await unit.host.tell('bc');
    // After a link the unit may be in standby whether we want that or not. If we do, the next caller may be there already.
    const { standby, linked } = await unit.host.status();
    if (!unit.link.state.listening || !(standby || linked)) await this.refresh();
    unit.transmitting = false;
    unit.linkEnded(failure);
  }
}

import { RigportError } from '@rigport/core';
import { isPacketCall, MAX_DIGIPEATERS, type Ax25Frame } from '../../protocol/ax25.js';
import {
  callList,
  channelPhase,
  MAX_FRAME_BYTES,
  outstandingFrames,
  parseLinkStatus,
  type LinkEvent,
} from '../../protocol/packet-host.js';
import { lineFault } from '../../port/port.js';
import type { Unit } from '../unit.js';
import type { Linking } from './engine.js';
import { OverheardLink } from '../../protocol/overheard-link.js';

export const LINK_CHANNEL = 1;
/** How long the TNC may take to answer the other station's DISC before its PTT is disabled. */
const FAREWELL_MS = 5000;
const MAX_FRAMES_PER_POLL = 4;
const MAX_DRAINED_FRAMES = 1024;

export interface Channels {
  /** Gives the firmware the call sign, link limit and PTT that the link's state needs. */
  applyAccess(): Promise<void>;
  drainMonitor(): Promise<void>;
}

/** One connected AX.25 channel. */
export class PacketLink implements Linking {
  /** The length of each frame written and not yet acknowledged. */
  private inFlight: number[] = [];
  private confirmedFrames = 0;
  private overheard = new OverheardLink();
  private endAsked = false;
  private ended?: { readonly atMs: number; readonly failure?: RigportError };

  constructor(
    private readonly unit: Unit,
    private readonly channels: Channels,
  ) {}

  requireOwnCall(): void {
    if (isPacketCall(this.unit.settings.get('mycall') ?? '')) return;
    throw new RigportError(
      'rejected',
      'set mycall first, to at most 6 letters and digits and an SSID up to 15',
    );
  }

  remoteCall(target: string): string {
    const [call = '', ...path] = route(target);
    if (![call, ...path].every(isPacketCall) || path.length > MAX_DIGIPEATERS) {
      const form = `a call sign and up to ${MAX_DIGIPEATERS} digipeaters`;
      throw new RigportError('invalid-argument', `packet radio calls ${form}, not ${JSON.stringify(target)}`);
    }
    this.requireOwnCall();
    return call;
  }

  async call(target: string): Promise<void> {
    await this.channels.applyAccess();
    const { kind, body } = await this.unit.tnc.command(`C ${callList(route(target))}`, LINK_CHANNEL);
    if (kind !== 'done') throw lineFault('the call', body);
  }

  async write(data: string, signal: AbortSignal): Promise<void> {
    // The channel may be the next caller's already.
    if (this.ended) return;
    for (let start = 0; start < data.length; start += MAX_FRAME_BYTES) {
      const frame = data.slice(start, start + MAX_FRAME_BYTES);
      await this.unit.makeSureOfPacketHost();
      signal.throwIfAborted();
      await this.unit.tnc.send(frame, LINK_CHANNEL);
      this.inFlight.push(frame.length);
    }
  }

  overhear(frame: Ax25Frame): void {
    const { link, settings } = this.unit;
    const between = (from?: string, to?: string) =>
      frame.source.call === from && frame.destination.call === to;
    const [mycall, { remoteCall }] = [settings.get('mycall'), link.state];
    if (between(mycall, remoteCall)) this.overheard.fromUs(frame);
    else if (between(remoteCall, mycall)) this.overheard.fromPeer(frame);
  }

  async poll(hasNews: boolean): Promise<void> {
    const { unit } = this;
    if (hasNews && !this.ended) await this.followStatus();
    if (this.ended) {
      if (this.overheard.owesFarewell && unit.port.clock.nowMs() - this.ended.atMs < FAREWELL_MS) return;
      const { failure } = this.ended;
      this.forget();
      return unit.linkEnded(failure);
    }
    if (!unit.link.linked) return;
    if (hasNews) await this.receive(MAX_FRAMES_PER_POLL);
    // The firmware does not report a reset that comes before the other station's first data.
    if (this.overheard.wasReset) throw linkReset();
    const acknowledged = await this.acknowledgedFrames();
    // Asked twice, since the line has no checksum.
    if (acknowledged > 0) this.confirm(Math.min(acknowledged, await this.acknowledgedFrames()));
    if (unit.link.state.phase !== 'disconnecting' || unit.sender.pendingBytes > 0 || this.endAsked) return;
    // Any other answer is to a damaged command, or from a link that has just ended.
    this.endAsked = (await unit.tnc.command('D', LINK_CHANNEL)).kind === 'done';
  }

  forget(): void {
    this.inFlight = [];
    this.confirmedFrames = 0;
    this.overheard = new OverheardLink();
    this.endAsked = false;
    this.ended = undefined;
  }

  private async acknowledgedFrames(): Promise<number> {
    if (this.inFlight.length === 0) return 0;
    const { kind, body } = await this.unit.tnc.command('L', LINK_CHANNEL);
    // That is the answer to data, which a damaged command has become.
    if (kind === 'done') throw lineFault('"L"');
    const outstanding = outstandingFrames(body);
    return outstanding === undefined ? 0 : this.inFlight.length - outstanding;
  }

  /** Status and data are fetched apart, so that their order does not depend on the firmware's. */
  private async followStatus(): Promise<void> {
    const { unit } = this;
    const reply = await unit.tnc.command('G1', LINK_CHANNEL);
    if (reply.kind === 'done') return;
    const status = parseLinkStatus(reply.body) ?? (await this.inferStatus(reply.body));
    if (!status) return;
    if (status.event === 'reset') throw linkReset();
    if (status.event === 'connected') {
      unit.transmitting = true;
      return unit.link.connected(status.call);
    }
    await this.channels.drainMonitor();
    this.confirm(this.overheard.acknowledgedFrames - this.confirmedFrames);
    await this.receive(MAX_DRAINED_FRAMES);
    this.ended = { atMs: unit.port.clock.nowMs(), failure: failureOf(status.event, unit.link.linked) };
  }

  /** For a status in other words than the known ones: the channel's state tells what has happened. */
  private async inferStatus(words: string): Promise<{ event: LinkEvent; call?: string } | undefined> {
    const { link, policy, tnc } = this.unit;
    policy.surprise(`the TNC reports ${JSON.stringify(words)}`);
    const phase = channelPhase((await tnc.command('L', LINK_CHANNEL)).body);
    if (phase === undefined) throw lineFault('a poll for the status', words);
    if (phase === 'idle')
      return link.active ? { event: this.endAsked ? 'disconnected' : 'failed' } : undefined;
    if (phase === 'linked' && !link.linked) return { event: 'connected' };
    // It may have been a reset, after which the counts prove nothing.
    return this.inFlight.length > 0 ? { event: 'reset' } : undefined;
  }

  private async receive(maxFrames: number): Promise<void> {
    for (let count = 0; count < maxFrames; count++) {
      const { kind, body } = await this.unit.tnc.command('G0', LINK_CHANNEL);
      if (kind === 'done') return;
      if (kind !== 'data') throw lineFault('a poll for data', body);
      this.unit.received(body);
    }
  }

  private confirm(frames: number): void {
    const lengths = this.inFlight.splice(0, Math.max(0, frames));
    this.confirmedFrames += lengths.length;
    this.unit.sender.confirm(lengths.reduce((sum, length) => sum + length, 0));
  }
}

const linkReset = () => new RigportError('protocol', 'the link was reset, which may lose data');

const route = (target: string): string[] =>
  target
    .replace(/^([^ ,]+)[ ,]+V(IA)?[ ,]+(?=\S)/, '$1 ')
    .split(/[ ,]+/)
    .filter((word) => word !== 'VIA');

function failureOf(event: LinkEvent, wasLinked: boolean): RigportError | undefined {
  if (event === 'disconnected') return undefined;
  const failed = wasLinked ? 'the link was lost' : 'the other station did not answer';
  return new RigportError('rejected', event === 'busy' ? 'the other station is busy' : failed);
}

import { RigportError } from '@rigport/core';
import { isPacketCall, MAX_DIGIPEATERS, POLL_FINAL, type Ax25Frame } from '../codec/ax25.js';
import { DISC, UA } from '../codec/monitor.js';
import { MAX_FRAME_BYTES, outstandingFrames, parseLinkStatus, type LinkEvent } from '../codec/packet-host.js';
import { lineFault } from '../hf-host-port.js';
import type { Unit } from '../unit.js';
import type { Linking } from './engine.js';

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
  /** Counted from the other station's N(R), since the firmware forgets its own counts when the link ends. */
  private overheardAcks = 0;
  private owesFarewell = false;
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
    await this.unit.tnc.command(`C ${route(target).join(' ')}`, LINK_CHANNEL);
  }

  async write(data: string, signal: AbortSignal): Promise<void> {
    for (let start = 0; start < data.length; start += MAX_FRAME_BYTES) {
      const frame = data.slice(start, start + MAX_FRAME_BYTES);
      signal.throwIfAborted();
      await this.unit.tnc.send(frame, LINK_CHANNEL);
      this.inFlight.push(frame.length);
    }
  }

  overhear({ source, destination, control }: Ax25Frame): void {
    const { link, settings } = this.unit;
    const mycall = settings.get('mycall');
    const type = control & ~POLL_FINAL;
    if (source.call === mycall && type === UA) this.owesFarewell = false;
    if (!link.active || source.call !== link.state.remoteCall || destination.call !== mycall) return;
    if (type === DISC) this.owesFarewell = true;
    const isNumbered = (control & 3) !== 3;
    if (isNumbered) this.overheardAcks += ((control >> 5) - this.overheardAcks) & 7;
  }

  async poll(hasNews: boolean): Promise<void> {
    const { unit } = this;
    if (hasNews && !this.ended) await this.followStatus();
    if (this.ended) {
      if (this.owesFarewell && unit.clock.nowMs() - this.ended.atMs < FAREWELL_MS) return;
      const { failure } = this.ended;
      this.forget();
      return unit.linkEnded(failure);
    }
    if (!unit.link.linked) return;
    if (hasNews) await this.receive(MAX_FRAMES_PER_POLL);
    if (this.inFlight.length > 0) {
      const outstanding = outstandingFrames((await unit.tnc.command('L', LINK_CHANNEL)).body);
      if (outstanding !== undefined) this.confirm(this.inFlight.length - outstanding);
    }
    if (unit.link.state.phase !== 'disconnecting' || unit.sender.pendingBytes > 0 || this.endAsked) return;
    this.endAsked = true;
    await unit.tnc.command('D', LINK_CHANNEL);
  }

  forget(): void {
    this.inFlight = [];
    this.confirmedFrames = this.overheardAcks = 0;
    this.owesFarewell = this.endAsked = false;
    this.ended = undefined;
  }

  /** Status and data are fetched apart, so that their order does not depend on the firmware's. */
  private async followStatus(): Promise<void> {
    const { unit } = this;
    const reply = await unit.tnc.command('G1', LINK_CHANNEL);
    if (reply.kind === 'done') return;
    const status = parseLinkStatus(reply.body);
    if (!status) throw lineFault('a link status');
    if (status.event === 'reset')
      throw new RigportError('protocol', 'the link was reset, which may lose data');
    if (status.event === 'connected') {
      unit.transmitting = true;
      return unit.link.connected(status.call);
    }
    await this.channels.drainMonitor();
    this.confirm(this.overheardAcks - this.confirmedFrames);
    await this.receive(MAX_DRAINED_FRAMES);
    this.ended = { atMs: unit.clock.nowMs(), failure: failureOf(status.event, unit.link.linked) };
  }

  private async receive(maxFrames: number): Promise<void> {
    for (let count = 0; count < maxFrames; count++) {
      const { kind, body } = await this.unit.tnc.command('G0', LINK_CHANNEL);
      if (kind === 'done') return;
      if (kind !== 'data') throw lineFault('received data');
      this.unit.received(body);
    }
  }

  private confirm(frames: number): void {
    const lengths = this.inFlight.splice(0, Math.max(0, frames));
    this.confirmedFrames += lengths.length;
    this.unit.sender.confirm(lengths.reduce((sum, length) => sum + length, 0));
  }
}

const route = (target: string): string[] => target.split(/[ ,]+/).filter((word) => word !== 'VIA');

function failureOf(event: LinkEvent, wasLinked: boolean): RigportError | undefined {
  if (event === 'disconnected') return undefined;
  const failed = wasLinked ? 'the link was lost' : 'the other station did not answer';
  return new RigportError('rejected', event === 'busy' ? 'the other station is busy' : failed);
}

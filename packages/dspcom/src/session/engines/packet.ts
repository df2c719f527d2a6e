import { isRigportError, RigportError, tolerating } from '@rigport/core';
import { encodeFrame, isPacketCall, isUi, requireSendable, type Ax25Frame } from '../../protocol/ax25.js';
import { plain } from '../../protocol/bytes.js';
import { parseMonitored } from '../../protocol/monitor.js';
import {
  commandFrame,
  POLL_CHANNEL,
  UNCONNECTED_CHANNEL,
  waitingChannels,
} from '../../protocol/packet-host.js';
import { firmwareCommand, speedCommand, type PacketMode } from '../../protocol/packet-terminal.js';
import { twiceAlike } from '../../port/port.js';
import type { Unit } from '../unit.js';
import { BUSY_POLL_MS, type Engine, type Framing } from './engine.js';
import { LINK_CHANNEL, PacketLink } from './packet-link.js';
import { knownParameters, PACKET_PARAMETERS } from '../../protocol/packet-parameters.js';

const IDLE_POLL_MS = 250;
const MAX_WAITING_FRAMES = 64;
/** The longest wait for the next frame to leave, on a busy channel. */
const STALL_MS = 60_000;
const MAX_FRAMES_PER_POLL = 4;
const MAX_DRAINED_FRAMES = 256;
/** No digipeating, time stamps, greeting, poll bit or check of call signs; monitor everything, also while linked. */
const SET_UP = { R: '0', K: '0', U: '0', '@U': '0', '@V': '0', M: 'IUSC' };

/** Brings the unit to the packet firmware's terminal mode, at that speed. */
export async function reachPacketTerminal({ navigator, port }: Unit, mode: PacketMode): Promise<void> {
  await navigator.reach('packet-terminal', mode);
  await port.converse(firmwareCommand(speedCommand(mode)), { answerMs: 0 });
}

export function requireRoom(waitingFrames: number): void {
  if (waitingFrames < MAX_WAITING_FRAMES) return;
  throw new RigportError('limit', `${MAX_WAITING_FRAMES} frames already wait in the TNC`);
}

/** Two frames are the same, but for their command bits, when this is. */
function signature({ source, destination, path, info }: Ax25Frame): string {
  return JSON.stringify([source.call, destination.call, path, info]);
}

/**
 * Packet radio through WA8DED host mode. The firmware answers callers by itself, if only to say that it is busy, so
 * its PTT is enabled only while we listen, link or have frames to send.
 */
export class PacketEngine implements Engine, Framing {
  readonly dialect = 'packet-host';
  readonly alphabet = undefined;
  readonly windowBytes = 1024;
  readonly framing: Framing = this;
  readonly requireSendable = requireSendable;
  readonly linking: PacketLink;

  /** Our frames that the monitor has not yet shown as sent. */
  private unsent: string[] = [];
  private lastSentMs = 0;
  /** What the firmware is known to hold, by command. */
  private readonly held = new Map<string, string>();

  constructor(
    private readonly unit: Unit,
    private readonly mode: PacketMode,
  ) {
    this.linking = new PacketLink(unit, {
      applyAccess: () => this.applyAccess(),
      drainMonitor: () => this.monitor(MAX_DRAINED_FRAMES),
    });
  }

  get pollMs(): number {
    return this.unit.transmitting ? BUSY_POLL_MS : IDLE_POLL_MS;
  }

  async enter(): Promise<void> {
    const { navigator, tnc } = this.unit;
    this.held.clear();
    await reachPacketTerminal(this.unit, this.mode);
    await navigator.reach('packet-host', this.mode);
    await this.remember('X');
    await this.hold('X', 0);
    await this.remember('Y');
    for (const [name, value] of Object.entries(SET_UP)) {
      await this.remember(name);
      await this.unlessRefused(`the TNC's ${name} is not ${value}`, () => tnc.command(`${name} ${value}`));
    }
    await this.refresh();
  }

  async leave(): Promise<void> {
    await this.verify();
    await this.monitor(MAX_DRAINED_FRAMES);
    await this.hold('Y', 0);
  }

  async refresh(): Promise<void> {
    const { settings } = this.unit;
    await this.verify();
    for (const { setting, command, step } of PACKET_PARAMETERS) {
      if (settings.get(setting) !== undefined) continue;
      const value = parseInt((await this.read(command, `${setting} is unknown`)) ?? '');
      if (Number.isNaN(value)) continue;
      this.held.set(command, String(value));
      settings.learn(setting, setting === 'packetFullDuplex' ? value === 1 : value * step);
    }
    // A raw command may have changed what decides whether, and as whom, the TNC transmits.
    for (const command of ['I', 'C', 'X', 'Y']) this.held.delete(command);
    for (const { command, value } of knownParameters(settings)) await this.hold(command, value);
    await this.applyAccess();
  }

  verify(): Promise<void> {
    return this.unit.makeSureOfPacketHost();
  }

  write(data: string, signal: AbortSignal): Promise<void> {
    return this.linking.write(data, signal);
  }

  async poll(): Promise<void> {
    const { unit } = this;
    if (unit.mayStartInMorse) await unit.tnc.knock();
    const waiting = waitingChannels((await unit.tnc.command('G', POLL_CHANNEL)).body);
    if (waiting.includes(UNCONNECTED_CHANNEL)) await this.monitor(MAX_FRAMES_PER_POLL);
    await this.linking.poll(waiting.includes(LINK_CHANNEL));
    if (this.unsent.length > 0 && unit.port.clock.nowMs() - this.lastSentMs > STALL_MS) {
      throw new RigportError(
        'protocol',
        `${this.unsent.length} frames were dropped: the TNC sent none for a minute`,
      );
    }
    await this.applyAccess();
    unit.transmitting = this.unsent.length > 0 || unit.link.active;
  }

  /** Nothing but a restart of the firmware empties its queue and drops a link without a word on the air. */
  async silence(): Promise<void> {
    const { navigator, tnc, port } = this.unit;
    if (navigator.restarted) await this.unit.silenceHf();
    else {
      await navigator.reach('packet-host', this.mode);
      await this.verify();
      await tnc.set('X', 0).catch(tolerating('rejected'));
      // It may take the whole unit along.
      navigator.restarted = true;
      await port.converse(commandFrame(UNCONNECTED_CHANNEL, 'QRES'), { answerMs: 0 });
      await navigator.awaitRestart();
    }
    this.unsent = [];
    this.linking.forget();
  }

  async send(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    const { unit } = this;
    const frame = requireSendable(bytes);
    requireRoom(this.unsent.length);
    if (unit.transmitting) await this.verify();
    await this.hold('I', [frame.source.call]);
    await this.hold(
      'C',
      [frame.destination, ...frame.path].map(({ call }) => call),
    );
    signal.throwIfAborted();
    unit.transmitting = true;
    await this.hold('X', 1);
    await unit.tnc.send(frame.info);
    if (this.unsent.push(signature(frame)) === 1) this.lastSentMs = unit.port.clock.nowMs();
    await this.applyAccess();
  }

  /** A fault on the line may have left a frame half sent, so only a refusal is harmless. */
  private async unlessRefused<Result>(
    consequence: string,
    exchange: () => Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await exchange();
    } catch (error) {
      if (!isRigportError(error, 'rejected')) throw error;
      this.unit.policy.surprise(`${consequence}: ${error.message}`);
      return undefined;
    }
  }

  private read(command: string, consequence: string): Promise<string | undefined> {
    return this.unlessRefused(consequence, () =>
      twiceAlike(async () => (await this.unit.tnc.command(command)).body),
    );
  }

  /** Notes what rigport is about to change, to be put back as the firmware is left. */
  private async remember(name: string): Promise<void> {
    const { foundInFirmware: found, navigator } = this.unit;
    if (!found.has(name)) {
      const body = plain((await this.read(name, `the TNC's ${name} is unknown`)) ?? '');
      found.set(name, (name === 'M' ? /^[ -~]+$/ : /^\d+/).exec(body)?.[0]);
    }
    // In reverse, so that PTT is the last to be enabled.
    navigator.farewell = [...found].flatMap(([one, value]) => (value ? `${one} ${value}` : [])).reverse();
  }

  private async applyAccess(): Promise<void> {
    const { link, settings } = this.unit;
    const mycall = settings.get('mycall') ?? '';
    const mayLink = isPacketCall(mycall) && (link.state.listening || link.active);
    if (isPacketCall(mycall)) await this.hold('I', [mycall]);
    await this.hold('Y', Number(mayLink));
    await this.hold('X', Number(mayLink || this.unsent.length > 0));
  }

  private async hold(command: string, value: number | readonly string[]): Promise<void> {
    if (this.held.get(command) === String(value)) return;
    this.held.delete(command);
    if (typeof value === 'number') await this.unit.tnc.set(command, value);
    else await this.unit.tnc.setCalls(command, value);
    this.held.set(command, String(value));
  }

  private async monitor(maxFrames: number): Promise<void> {
    const { tnc, policy } = this.unit;
    for (let count = 0; count < maxFrames; count++) {
      const header = await tnc.command('G');
      if (header.kind === 'done') return;
      if (header.kind === 'status') continue;
      const data = header.kind === 'header-with-data' ? await tnc.command('G') : undefined;
      const isWhole = header.kind === 'header' || data?.kind === 'monitored';
      const frame = isWhole && parseMonitored(header.body, data?.body ?? '');
      if (frame) this.heard(frame);
      else
        policy.surprise(
          `dropped a received frame that cannot be rebuilt from ${JSON.stringify(header.body)}`,
        );
    }
  }

  /** The firmware monitors its own transmissions too, which is how we know that they have left. */
  private heard(frame: Ax25Frame): void {
    const { unit } = this;
    this.linking.overhear(frame);
    const index = isUi(frame.control) ? this.unsent.indexOf(signature(frame)) : -1;
    if (index >= 0) {
      this.unsent.splice(index, 1);
      this.lastSentMs = unit.port.clock.nowMs();
    } else if (isUi(frame.control) || frame.source.call !== unit.settings.get('mycall')) {
      unit.emit('frame', encodeFrame(frame));
    }
  }
}

import { entryOf, ignore, RigportError, toRigportError, type LinkState, type Timer } from '@rigport/core';
import type { Station } from '../../station/station.js';
import { LineBuffer, TOO_LONG } from '../common/lines.js';
import type { Peer } from '../common/peer.js';
import { warnOnce, type Warn } from '../common/warn-once.js';
import { arqFrames, WriteDecoder } from './data-port.js';

/** The two sockets race. Pat loses data that overtakes CONNECTED, and data that DISCONNECTED overtakes. */
const SOCKET_RACE_MS = 200;
/** ARDOP states a bandwidth with each connection. All these modes fit in this one. */
const BANDWIDTH_HZ = 500;

/** Returns the reply's words after the keyword. */
export type Command = (host: Host, value: string) => Promise<string> | string;

/** One mail program, which has the station's link to itself. */
export class Host {
  readonly station: Station;
  readonly remembered = new Map<string, string>();
  readonly warn: Warn;
  state: 'DISC' | 'ISS' | 'IRS' = 'DISC';

  private data?: Peer;
  private connected = false;
  /** Whether the transmitter has been released since the command that runs was sent. */
  private overtaken = () => false;
  /** Output that waits, in its order, for the other socket. */
  private held?: (() => void)[];
  private holdTimer?: Timer;
  private lastDataAtMs = -Infinity;
  /** What a command has to say after its own reply. */
  private afterReply?: () => void;

  constructor(
    private readonly control: Peer,
    private readonly commands: Readonly<Record<string, Command>>,
  ) {
    this.station = control.station;
    this.warn = warnOnce(control.station, control.client);
  }

  get myCall(): string | undefined {
    return this.station.controls.value('mycall')?.toString() || undefined;
  }

  /** Resolves when the program has gone. */
  async serve(): Promise<void> {
    const { station, control } = this;
    const unfollow = station.follow({
      link: (state) => this.linkChanged(state),
      received: (bytes) => this.connected && this.output(() => this.sendData(bytes)),
      sent: () => this.connected && this.reportBuffer(),
    });

    const lines = new LineBuffer();
    await control.stream(async (bytes, overtaken) => {
      this.overtaken = overtaken;
      lines.push(bytes.toString('latin1'));
      for (let line = lines.next(); line !== undefined; line = lines.next()) {
        if (line === TOO_LONG) this.say('FAULT the line is too long');
        else if (line.trim()) await this.execute(line.trim());
      }
    });

    unfollow();
    this.holdTimer?.cancel();
    control.client.leave();
    control.end();
    this.data?.end();
  }

  /** Returns false if there is a data connection already. */
  attachData(data: Peer): boolean {
    if (this.data) return false;
    this.data = data;
    const decoder = new WriteDecoder();
    const take = async (bytes: Buffer) => {
      for (const write of decoder.push(bytes)) await this.transmit(write);
    };
    // Without its data connection the program can do nothing more, and a link would only idle.
    void data.stream(take).then(() => this.control.end());
    return true;
  }

  async initialize(): Promise<void> {
    this.claim();
    await this.abort();
  }

  async setMyCall(call: string): Promise<void> {
    this.claim();
    await this.station.modem?.attempted;
    await this.station.controls.set('mycall', call);
  }

  async listen(enabled: boolean): Promise<void> {
    this.claim();
    if (enabled) await this.requireEightBits();
    // Again, since the program may have gone meanwhile, and its last leave must still undo this.
    this.claim();
    await this.station.links.listen(enabled, this.control.client);
    if (enabled && !this.station.status.listening)
      this.warn('no call will be answered until the dial is where the station may transmit');
  }

  async call(target: string): Promise<void> {
    this.claim();
    await this.requireEightBits();
    if (this.overtaken() || !this.control.socket.writable)
      throw new RigportError('cancelled', 'the call was stopped before it began');
    const linked = this.station.links.connect(this.control.client, target);
    linked.catch(ignore);
    this.state = 'ISS';
    this.afterReply = () => {
      this.say('NEWSTATE ISS');
      linked.catch((error: unknown) => this.ended(toRigportError(error).message));
    };
  }

  disconnect(): void {
    if (!this.connected) return void this.abort().catch(ignore);
    this.station.links.disconnect(this.control.client).catch((failure: unknown) => {
      const { message } = toRigportError(failure);
      this.station.log('warn', `${this.control.client.name}: ${message}`);
      this.say(`STATUS ${message}`);
    });
  }

  async abort(): Promise<void> {
    if (this.state !== 'DISC') await this.control.client.stop();
  }

  private claim(): void {
    this.station.linkAccess.claim(this.control.client);
  }

  private async requireEightBits(): Promise<void> {
    const { modem, traffic } = this.station;
    await modem?.writes.settingsDone();
    if ((await modem?.present())?.link?.eightBitClean) return;
    const mode = traffic.dataMode ?? 'of this modem';
    throw new RigportError(
      'rejected',
      `mail needs a link that carries all 8 bits, and the data mode ${mode} has none; set dataMode`,
    );
  }

  private async execute(line: string): Promise<void> {
    const { station, control } = this;
    const [word = '', ...values] = line.split(/\s+/);
    const keyword = word.toUpperCase();
    station.log('command', `${control.client.name}: ${line}`);
    try {
      const command = entryOf(this.commands, keyword);
      if (!command) throw new RigportError('unsupported', `there is no command ${JSON.stringify(word)}`);
      this.say(`${keyword} ${await command(this, values.join(' '))}`.trim());
    } catch (failure) {
      this.fault(toRigportError(failure).message);
    }
    this.afterReply?.();
    this.afterReply = undefined;
  }

  private async transmit(bytes: Buffer): Promise<void> {
    const { traffic, linkAccess } = this.station;
    try {
      // Data that outlives its link must not reach the air as anything else.
      if (!this.connected) throw new RigportError('rejected', 'there is no link');
      const { accepted, sent } = await traffic.send(this.control.client, () => bytes);
      await accepted;
      // An empty buffer may mean that the data has been thrown away.
      if (traffic.pendingBytes === 0) await sent;
      this.reportBuffer();
    } catch (failure) {
      this.fault(`${bytes.length} bytes were not sent: ${toRigportError(failure).message}`);
      // What follows would reach the other station with a hole in it.
      if (linkAccess.state?.phase === 'connected') await this.abort();
    }
  }

  private fault(message: string): void {
    this.station.log('warn', `${this.control.client.name}: ${message}`);
    this.say(`FAULT ${message}`);
  }

  private linkChanged({ phase, remoteCall, incoming, failure }: LinkState): void {
    const ours =
      this.state !== 'DISC' || (incoming && this.station.linkAccess.claimant === this.control.client);
    if (!ours) return;
    if (phase === 'idle' && this.connected) return this.ended(failure);
    if (phase !== 'connected' || this.connected) return;

    this.connected = true;
    if (incoming) {
      this.state = 'IRS';
      this.say(`TARGET ${this.myCall ?? 'NOCALL'}`);
      this.say('NEWSTATE IRS');
    }
    this.say(`CONNECTED ${remoteCall || 'UNKNOWN'} ${BANDWIDTH_HZ}`);
    this.output(() => this.hold(SOCKET_RACE_MS));
  }

  private ended(failure?: string): void {
    if (this.state === 'DISC') return;
    const wasConnected = this.connected;
    this.connected = false;
    this.state = 'DISC';
    this.output(() => this.hold(this.lastDataAtMs + SOCKET_RACE_MS - this.station.clock.nowMs()));
    if (failure) this.say(`STATUS ${failure}`);
    if (wasConnected) this.say('DISCONNECTED');
    this.say('NEWSTATE DISC');
  }

  private reportBuffer(): void {
    this.say(`BUFFER ${this.station.traffic.pendingBytes}`);
  }

  private say(line: string): void {
    this.output(() => this.control.send(`${line.replace(/[^ -~]/g, '?')}\r`));
  }

  private sendData(bytes: Uint8Array): void {
    this.lastDataAtMs = this.station.clock.nowMs();
    if (this.data) this.data.send(arqFrames(bytes));
    else this.warn('dropped received data, since the data port is not connected');
  }

  private output(step: () => void): void {
    if (this.held) this.held.push(step);
    else step();
  }

  private hold(durationMs: number): void {
    if (durationMs <= 0) return;
    const held: (() => void)[] = (this.held = []);
    this.holdTimer = this.station.clock.after(durationMs, () => {
      this.held = undefined;
      for (const step of held) this.output(step);
    });
  }
}

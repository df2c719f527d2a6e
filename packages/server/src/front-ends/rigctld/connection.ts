import type { Duplex } from 'node:stream';
import type { Timer } from '@rigport/core';
import type { Peer } from '../common/peer.js';
import { Interpreter } from './interpreter.js';
import { MAX_LINE_BYTES } from '../common/lines.js';
import { isLonePoll } from './parser.js';
import type { Session } from './session.js';
import { subscribe } from './subscription.js';

/** Past this, the socket is not read until the commands before have run. */
const MAX_UNREAD_INPUT_BYTES = 4 * MAX_LINE_BYTES;
/** After this many commands in a row, other clients get their turn. */
const COMMANDS_PER_TURN = 256;
const LONE_POLL_MS = 100;
/** How long a command may go on waiting, after its client has stopped sending, before the client counts as gone. */
const FAREWELL_MS = 300;

/** One client's socket: keeps replies in order, holds the limits, and tells the station when the client has gone. */
export class Connection {
  private readonly session: Session;
  private readonly interpreter: Interpreter;
  private readonly socket: Duplex;
  private waiting = false;
  private inputEnded = false;
  private saidGoodbye = false;
  private finished = false;
  private timer?: Timer;
  private subscribing = false;
  private unsubscribe?: () => void;

  constructor(
    private readonly peer: Peer,
    options: Pick<Session, 'memory' | 'vfoMode' | 'readPosition'>,
  ) {
    const { socket, station, client } = peer;
    this.socket = socket;
    this.session = {
      ...options,
      station,
      client,
      vfo: 'A',
      lastError: '',
      subscribe: () => void (this.subscribing = true),
      quit: () => void (this.saidGoodbye = true),
    };
    this.interpreter = new Interpreter(this.session);
    socket.on('data', (bytes: Buffer) =>
      peer.dropIfBrowser(bytes) ? this.finish() : this.receive(bytes.toString('latin1')),
    );
    socket.on('drain', () => this.pump());
    socket.on('end', () => {
      // An orderly end completes the last line. After a reset, half a line may be half a frequency.
      this.interpreter.receive('\n');
      this.endInput();
    });
    socket.on('close', () => {
      this.unsubscribe?.();
      this.endInput();
    });
  }

  private receive(bytes: string): void {
    if (this.finished) return;
    this.timer?.cancel();
    this.interpreter.receive(bytes);
    this.interpreter.heldBack = this.interpreter.input.length > MAX_UNREAD_INPUT_BYTES;
    if (this.interpreter.heldBack) this.socket.pause();
    this.pump();
  }

  /** What has come is still run, even if nobody is left to read the replies. */
  private endInput(): void {
    if (this.finished) return;
    this.inputEnded = true;
    this.session.client.inputEnded();
    this.leaveSoon();
    this.pump();
  }

  /** Again and again, since a command that was waiting may key later. */
  private leaveSoon(): void {
    const { station, client } = this.session;
    this.timer?.cancel();
    this.timer = station.clock.after(FAREWELL_MS, () => {
      this.leaveSoon();
      client.leave({ saidGoodbye: this.saidGoodbye });
    });
  }

  private pump(): void {
    if (this.waiting || this.finished || this.socket.writableNeedDrain) return;
    let output = '';
    let reply: string | Promise<string> | undefined;
    for (let count = 0; !this.saidGoodbye; count++) {
      reply =
        count < COMMANDS_PER_TURN
          ? this.interpreter.step()
          : new Promise((resolve) => setImmediate(resolve, ''));
      if (typeof reply !== 'string') break;
      output += reply;
      if (this.subscribing && this.socket.writable)
        this.unsubscribe ??= subscribe(this.session.station, (line) => this.sendEvent(line));
    }
    if (output && this.socket.writable) this.socket.write(output);

    if (reply instanceof Promise) this.await(reply);
    else if (this.saidGoodbye || this.inputEnded) this.finish();
    else this.wantMore();
  }

  private await(reply: Promise<string>): void {
    this.waiting = true;
    void reply.then((text) => {
      this.waiting = false;
      if (text && this.socket.writable) this.socket.write(text);
      this.pump();
    });
  }

  private wantMore(): void {
    const { input } = this.interpreter;
    if (this.socket.isPaused()) this.socket.resume();
    if (input.length === 0 || !isLonePoll(input.unfinished)) return;
    this.timer?.cancel();
    this.timer = this.session.station.clock.after(LONE_POLL_MS, () => this.receive('\n'));
  }

  /** Deferred, so that an event never comes before the reply to an earlier command. */
  private sendEvent(line: string): void {
    queueMicrotask(() => this.peer.send(line));
  }

  private finish(): void {
    this.finished = true;
    this.timer?.cancel();
    this.session.client.inputEnded();
    this.session.client.leave({ saidGoodbye: this.saidGoodbye });
    // A subscriber that has only stopped sending, as `echo '\subscribe' | nc` does, is still listening.
    if (this.saidGoodbye || !this.unsubscribe) this.peer.end();
  }
}

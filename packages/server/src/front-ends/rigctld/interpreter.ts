import { RigportError, toRigportError } from '@rigport/core';
import { parseVfo } from './arguments.js';
import { overtakenByStop } from './command.js';
import { LineBuffer, MAX_LINE_BYTES, TOO_LONG } from '../common/lines.js';
import { LineParser, type Request } from './parser.js';
import { choicesReply, failureReply, successReply } from './reply.js';
import type { Session } from './session.js';

/** Turns a connection's input into replies, one command at a time. It knows no socket. */
export class Interpreter {
  readonly input = new LineBuffer();
  /** More is waiting than has been read, so nothing will tell where the input from before a stop ends. */
  heldBack = false;

  private parser?: LineParser;
  private stopsSeen: number;
  /** Positions in the input: how much has come, how much of it before the last stop, and where this line began. */
  private receivedBytes = 0;
  private overtakenBytes = 0;
  private lineStart = 0;

  constructor(private readonly session: Session) {
    this.stopsSeen = session.client.stopsByOthers;
  }

  receive(bytes: string): void {
    this.noteStops();
    this.receivedBytes += bytes.length;
    this.input.push(bytes);
  }

  /** Runs the next command, if a whole one has come. A reply from memory is returned without a promise, for speed. */
  step(): string | Promise<string> | undefined {
    this.noteStops();
    for (;;) {
      const request = this.parser?.next(this.session.vfoMode);
      if (request) return this.run(request);

      this.lineStart = this.receivedBytes - this.input.length;
      const line = this.input.next();
      if (line === undefined) return undefined;
      if (line === TOO_LONG) {
        return this.fail(
          { words: [] },
          new RigportError('invalid-argument', `a line is over ${MAX_LINE_BYTES} bytes`),
        );
      }
      this.parser = new LineParser(line);
      if (line) this.session.station.log('command', `${this.session.client.name}: ${line}`);
    }
  }

  private noteStops(): void {
    const stops = this.session.client.stopsByOthers;
    if (stops === this.stopsSeen) return;
    this.stopsSeen = stops;
    this.overtakenBytes = this.heldBack ? Infinity : Math.max(this.overtakenBytes, this.receivedBytes);
  }

  private run(request: Request): string | Promise<string> {
    const { session } = this;
    const { station } = session;
    const { command, error, vfoName, words } = request;
    try {
      if (error || !command) return this.fail(request, error);
      if (words[0] === '?' && command.choices) return choicesReply(request, command.choices(station));
      if (command.available?.(station) === false) {
        throw new RigportError('unsupported', `\\${command.name} is not available on this station`);
      }
      if (this.lineStart < this.overtakenBytes && command.transmits?.(station, ...words))
        throw overtakenByStop();
      const vfo = vfoName ? parseVfo(session, vfoName) : session.vfo;
      const outcome = command.run({ session, station, vfo }, ...words);
      if (!(outcome instanceof Promise)) return successReply(request, outcome);
      return outcome.then(
        (values) => successReply(request, values),
        (failure: unknown) => this.fail(request, failure),
      );
    } catch (failure) {
      return this.fail(request, failure);
    }
  }

  private fail(request: Request, failure: unknown): string {
    const error = toRigportError(failure);
    // After a mistake there is no telling where the next command on the line begins, or that it is still meant.
    if (request.error || error.code === 'invalid-argument') this.parser?.discardRest();
    this.session.lastError = error.message;
    this.session.station.log(
      error.code === 'internal' ? 'error' : 'debug',
      `${this.session.client.name}: ${error.message}`,
    );
    return failureReply(request, error);
  }
}

import { RigportError, toRigportError } from '@rigport/core';
import { parseVfo } from './arguments.js';
import { LineBuffer, MAX_LINE_BYTES, TOO_LONG } from '../lines.js';
import { LineParser, type Request } from './parser.js';
import { choicesReply, failureReply, successReply } from './reply.js';
import type { Session } from './session.js';

/** Turns a connection's input into replies, one command at a time. It knows no socket. */
export class Interpreter {
  readonly input = new LineBuffer();
  private parser?: LineParser;

  constructor(private readonly session: Session) {}

  /** Runs the next command, if a whole one has come. A reply from memory is returned without a promise, for speed. */
  step(): string | Promise<string> | undefined {
    for (;;) {
      const request = this.parser?.next(this.session.vfoMode);
      if (request) return this.run(request);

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

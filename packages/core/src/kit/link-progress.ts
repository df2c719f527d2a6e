import { EventEmitter } from 'eventemitter3';
import type { LinkState } from '../contract/capabilities.js';
import { RigportError } from '../contract/errors.js';
import { deferred, ignore, type Deferred } from './deferred.js';

/** A link's state, and the promises that wait for it to change. */
export class LinkProgress extends EventEmitter<{ change: [state: LinkState] }> {
  state: LinkState = { phase: 'idle', listening: false };
  private answered?: Deferred<void>;
  private ended?: Deferred<void>;

  get active(): boolean {
    return this.state.phase !== 'idle';
  }

  get linked(): boolean {
    return this.active && this.state.phase !== 'calling';
  }

  setListening(listening: boolean): void {
    if (listening !== this.state.listening) this.become({ ...this.state, listening });
  }

  /** Resolves when the call is answered. A CQ has no `remoteCall`. */
  calling(remoteCall?: string): Promise<void> {
    const answered = (this.answered = deferred());
    // When placing the call fails, its caller has that error and never awaits this.
    answered.promise.catch(ignore);
    this.become({ phase: 'calling', listening: this.state.listening, remoteCall, incoming: false });
    return answered.promise;
  }

  connected(remoteCall = this.active ? this.state.remoteCall : undefined): void {
    this.answered?.resolve();
    this.become({ phase: 'connected', listening: this.state.listening, remoteCall, incoming: !this.active });
  }

  /** Resolves when the link has ended in good order. */
  disconnecting(): Promise<void> {
    const ended = (this.ended ??= deferred());
    if (this.state.phase === 'connected') this.become({ ...this.state, phase: 'disconnecting' });
    return ended.promise;
  }

  end(failure?: RigportError): void {
    if (!this.active) return;
    this.answered?.reject(failure ?? new RigportError('rejected', 'the call ended without a link'));
    if (failure) this.ended?.reject(failure);
    else this.ended?.resolve();
    this.answered = this.ended = undefined;
    this.become({
      phase: 'idle',
      listening: this.state.listening,
      ...(failure && { failure: failure.message }),
    });
  }

  private become(state: LinkState): void {
    this.state = state;
    this.emit('change', state);
  }
}

import type { EventEmitter } from 'eventemitter3';

/** The listening half of an emitter. */
export interface Listenable<Events extends object> {
  on<Name extends EventEmitter.EventNames<Events>>(
    name: Name,
    listener: EventEmitter.EventListener<Events, Name>,
  ): unknown;
  once: Listenable<Events>['on'];
  off: Listenable<Events>['on'];
}

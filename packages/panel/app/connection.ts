import type { Json } from '@rigport/core';
import {
  HEARTBEAT_ANSWER,
  HEARTBEAT_MS,
  MISSED_HEARTBEATS,
  type ServerMessage,
  type Verb,
} from '../src/index.js';
import type { Change } from './store.js';

const RECONNECT_MS = 1000;

type Reply = ServerMessage & { type: 'reply' };

/** The WebSocket to the daemon. It reconnects by itself, and never sends later what it could not send at once. */
export class Connection {
  private socket?: WebSocket;
  private watchdog?: number;
  private nextId = 0;
  private readonly waiting = new Map<number, (reply: Omit<Reply, 'id' | 'type'>) => void>();

  constructor(private readonly dispatch: (change: Change) => void) {}

  open(): void {
    const socket = (this.socket = new WebSocket(
      `${location.origin.replace(/^http/, 'ws')}/socket${location.search}`,
    ));
    socket.onclose = () => this.lose();
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      const message = JSON.parse(data) as ServerMessage;
      this.expectHeartbeat();
      if (message.type === 'reply') this.waiting.get(message.id)?.(message);
      else if (message.type === 'heartbeat') socket.send(HEARTBEAT_ANSWER);
      else this.dispatch(message);
    };
    this.expectHeartbeat();
  }

  request(station: string, verb: Verb, words: readonly string[]): Promise<Json | undefined> {
    return new Promise((resolve, reject) => {
      if (this.socket?.readyState !== WebSocket.OPEN)
        return reject(new Error('there is no connection to rigport'));
      const id = this.nextId++;
      this.waiting.set(id, ({ result, error }) => {
        this.waiting.delete(id);
        if (error === undefined) resolve(result);
        else reject(new Error(error));
      });
      this.socket.send(JSON.stringify({ id, station, verb, words }));
    });
  }

  /** A cut network closes nothing, so silence has to count. */
  private expectHeartbeat(): void {
    clearTimeout(this.watchdog);
    this.watchdog = window.setTimeout(() => this.lose(), MISSED_HEARTBEATS * HEARTBEAT_MS);
  }

  private lose(): void {
    clearTimeout(this.watchdog);
    if (this.socket) {
      this.socket.onclose = this.socket.onmessage = null;
      this.socket.close();
    }
    for (const settle of this.waiting.values()) settle({ error: 'the connection to rigport was lost' });
    this.dispatch({ type: 'offline' });
    setTimeout(() => this.open(), RECONNECT_MS);
  }
}

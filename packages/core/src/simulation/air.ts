import { EventEmitter } from 'eventemitter3';

/** Something that has just been sent in full. */
export interface Signal {
  /** Compared by identity, so that a sender can ignore itself. */
  readonly sender: object;
  /** A data mode, such as `baudot` or `pactor`. */
  readonly mode: string;
  /** Text as ASCII, an ARQ block's new data, or one AX.25 frame. */
  readonly bytes: Uint8Array;
  /** How long it took to send, on the simulation's clock. */
  readonly durationMs: number;
  /** Where a receiver must be set to the same speed to copy it. */
  readonly baud?: number;
}

export interface AirEvents {
  /** What receivers get: nothing while the path is down. */
  signal: [signal: Signal];
  /** All that was sent, heard or not. */
  sent: [signal: Signal];
}

/** One frequency, on which every simulated modem hears every other. */
export class Air extends EventEmitter<AirEvents> {
  /** A fade: nothing gets through. */
  pathDown = false;

  /** @param speedFactor shortens every time on the air by this factor, for tests that run in real time */
  constructor(readonly speedFactor = 1) {
    super();
  }

  send(signal: Signal): void {
    this.emit('sent', signal);
    if (!this.pathDown) this.emit('signal', signal);
  }
}

const namedAirs = new Map<string, Air>();

/** The air of the path `sim:NAME`. */
export function namedAir(name: string): Air {
  const air = namedAirs.get(name) ?? new Air();
  namedAirs.set(name, air);
  return air;
}

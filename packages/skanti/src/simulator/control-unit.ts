import type { Timer } from '@rigport/core';
import type { Observation, Simulator, SimulatorContext } from '@rigport/core/testing';
import { Radio } from './radio.js';
import { RemotePort } from './remote-port.js';

const [SOH, STX, ETX, EOT, DLE, CAN, RESET] = ['\x01', '\x02', '\x03', '\x04', '\x10', '\x18', '!'];
const RESET_MS = 3000;
const PRIORITY_MS = 5000;
const REMOTE_BUFFER_LENGTH = 2;

/**
 * The CU8000R: its link states, priority and resets (§4.1, §5). The manual does not say that a key drops when
 * priority does, so here it stays down: a driver must not count on that.
 */
export class SkantiSimulator implements Simulator {
  readonly radio: Radio;
  priority: 'local' | 'remote' = 'local';
  link: 'resetting' | 'disabled' | 'enabled' | 'commands' = 'disabled';
  resets = 0;

  private readonly port: RemotePort;
  /** Present while the operator is in the middle of an entry: the remote characters that wait for its end. */
  private heldBack?: string[];
  private timer?: Timer;

  constructor(private readonly context: SimulatorContext) {
    this.radio = new Radio(context.violation);
    this.port = new RemotePort(context);
  }

  observe(): Observation {
    const { transmitting, receiveHz, transmitHz } = this.radio;
    return { transmitting, receiveHz, transmitHz };
  }

  /** The operator's keys, by their remote codes. They do nothing under remote priority. */
  pressOnPanel(keys: string): void {
    if (this.priority === 'remote' || this.link === 'resetting') return;
    for (const key of keys) this.radio.press(key);
    const waiting = this.heldBack ?? [];
    this.heldBack = this.radio.syntaxOpen ? waiting : undefined;
    if (!this.heldBack) waiting.forEach((character) => this.execute(character));
  }

  powerCycle(): void {
    this.port.clear();
    this.beginReset();
  }

  /** As after a fatal error: DLE, then a reset. */
  announceReset(): void {
    this.port.clear();
    if (this.link !== 'disabled') this.port.say(DLE);
    this.beginReset();
  }

  receive(byte: number): void {
    const character = String.fromCharCode(byte);
    if (this.link === 'resetting' || (this.link === 'disabled' && character !== SOH)) return;
    if (this.port.takeVerdict(byte)) return;

    const isLinkControl = [SOH, STX, ETX, DLE, CAN].includes(character);
    if (this.heldBack && !isLinkControl && character !== RESET) {
      const hasRoom = this.heldBack.length < REMOTE_BUFFER_LENGTH;
      if (hasRoom) this.heldBack.push(character);
      return this.port.answer(hasRoom ? 'ack' : 'nak');
    }
    this.port.answer('ack');
    this.execute(character);
  }

  receiveGarbled(): void {
    if (this.link === 'enabled' || this.link === 'commands') this.port.answer('nak');
  }

  private execute(character: string): void {
    if (character === DLE) {
      this.link = 'disabled';
      return this.port.clear();
    }
    if (character === SOH && this.link === 'disabled') this.link = 'enabled';
    if (character === STX || character === ETX) this.link = character === STX ? 'commands' : 'enabled';
    if (this.link !== 'commands') return;
    if (character === RESET) return this.powerCycle();
    if (this.heldBack) return;
    if (character === EOT) return this.returnToPanel();

    this.priority = 'remote';
    this.timer?.cancel();
    this.timer = this.context.clock.after(PRIORITY_MS, () => this.returnToPanel());
    if (character >= ' ' || character === '\r') this.radio.press(character);
  }

  private returnToPanel(): void {
    this.timer?.cancel();
    this.priority = 'local';
    if (this.radio.syntaxOpen) this.announceReset();
  }

  private beginReset(): void {
    this.resets++;
    this.radio.reset();
    this.link = 'resetting';
    this.priority = 'local';
    this.heldBack = undefined;
    this.timer?.cancel();
    this.timer = this.context.clock.after(RESET_MS, () => {
      this.port.clear();
      this.link = 'disabled';
    });
  }
}

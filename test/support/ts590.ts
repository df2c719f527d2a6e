import { expect } from 'vitest';
import { openPty } from '../../packages/core/src/transport/pty.fixture.js';
import { netcat } from './hamlib.js';
import { freePort, start } from './processes.js';

export const [VFO_A, VFO_B, MEMORY] = [0, 1, 2];
export const MODES = { LSB: 1, USB: 2, CW: 3, FM: 4, AM: 5, RTTY: 6 };

const digits = (number, width) => String(number).padStart(width, '0');
const clamp = (number, low, high) => Math.min(high, Math.max(low, number));

/** As much of a Kenwood TS-590S as Hamlib's back end needs. Its fields are its front panel. */
export class Ts590 {
  /** VFO A, VFO B and the memory channel. */
  dials = [
    { hz: 14_200_000, mode: MODES.USB },
    { hz: 7_030_000, mode: MODES.CW },
    { hz: 3_600_000, mode: MODES.LSB },
  ];
  receiveOn = VFO_A;
  transmitOn = VFO_A;
  transmitting = false;
  watts = 50;
  micGain = 40;
  switchedOn = true;
  /** The names of commands that it takes without obeying. */
  readonly ignored = new Set();
  /** Every command that was not a question, and how the radio stood at each key-up. */
  readonly orders = [];
  readonly keyUps = [];

  private readonly plain = {
    ID: '021',
    FV: '1.08',
    PS: '1',
    AI: '0',
    DA: '0',
    SH: '10',
    SL: '03',
    FW: '0500',
  };

  pressAB() {
    [this.receiveOn, this.transmitOn] = [1 - this.receiveOn, 1 - this.transmitOn];
  }

  /** Takes a command without its semicolon, and returns what the radio says to it. */
  hear(command) {
    if (!this.switchedOn) return '';
    const [name, value] = [command.slice(0, 2), command.slice(2)];
    const answer = value === '' || command === 'SM0' ? this.answer(name) : undefined;
    if (answer !== undefined) return `${name}${answer};`;
    if (value !== '' || name === 'TX' || name === 'RX') this.orders.push(command);
    return this.ignored.has(name) || this.obey(name, value) ? '' : '?;';
  }

  private get shownOn() {
    return this.transmitting ? this.transmitOn : this.receiveOn;
  }

  private answer(name) {
    const { hz, mode } = this.dials[this.shownOn];
    const split = Number(this.receiveOn !== this.transmitOn);
    return {
      ...this.plain,
      IF: `${digits(hz, 11)}     +000000000${Number(this.transmitting)}${mode}${this.shownOn}0${split}0000`,
      FA: digits(this.dials[VFO_A].hz, 11),
      FB: digits(this.dials[VFO_B].hz, 11),
      FR: this.receiveOn,
      FT: this.transmitOn,
      MD: mode,
      PC: digits(this.watts, 3),
      MG: digits(this.micGain, 3),
      SM: '00010',
    }[name];
  }

  private obey(name, value) {
    const number = Number(value);
    const order = {
      FA: () => (this.dials[VFO_A].hz = number),
      FB: () => (this.dials[VFO_B].hz = number),
      FR: () => (this.receiveOn = this.transmitOn = number),
      FT: () => (this.transmitOn = number),
      MD: () => (this.dials[this.shownOn].mode = number),
      PC: () => (this.watts = clamp(number, 5, 100)),
      MG: () => (this.micGain = clamp(number, 0, 100)),
      RX: () => (this.transmitting = false),
      TX: () => {
        if (!this.transmitting) this.keyUps.push({ ...this.dials[this.transmitOn], watts: this.watts });
        this.transmitting = true;
      },
    }[name];
    if (order) order();
    else if (name in this.plain) this.plain[name] = value;
    return order !== undefined || name in this.plain;
  }
}

/** Hamlib's daemon with its TS-590S back end, and that radio on a pseudo-terminal. Returns the daemon's port. */
export async function rigctldFor(radio) {
  const { path, master } = openPty();
  let unfinished = '';
  master.on('data', (bytes) => {
    const commands = `${unfinished}${bytes}`.split(';');
    unfinished = commands.pop();
    master.write(commands.map((command) => radio.hear(command)).join(''));
  });
  const port = await freePort();
  start('rigctld', ['-m', 2031, '-r', path, '-T', '127.0.0.1', '-t', port]);
  await expect.poll(() => netcat(port, '\\get_powerstat\n')).toBe('1\n');
  return port;
}

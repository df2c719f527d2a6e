import { ignore, type Transport } from '@rigport/core';
import { SECONDARY, type Unit } from './unit.js';

/** By the option of $8069 and $806A. */
export const RATES = [0, 1200, 2400, 4800, 9600, 19_200, 38_400, 57_600];

/** The DSP4100's second serial port. */
export class Secondary {
  private far?: Transport;

  constructor(private readonly unit: Unit) {}

  /** 0 disables the port. */
  setRate(option: number): void {
    const baudRate = RATES[option];
    void this.far?.close();
    this.far = baudRate ? this.unit.options.secondary?.(baudRate) : undefined;
    this.far?.on('data', (bytes) => this.unit.pass(SECONDARY, bytes));
  }

  send(byte: number): void {
    if (this.unit.option(0x69) === 0) this.unit.context.violation('data for the disabled secondary port');
    this.far?.write(Uint8Array.of(byte)).catch(ignore);
  }
}

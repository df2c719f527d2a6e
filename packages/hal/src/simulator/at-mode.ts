import type { SimulatorContext } from '@rigport/core/simulation';

const MAX_LINE_LENGTH = 80;
const FACTORY = { $A: '', $B: '10', $C: '9', $D: '1', $E: '1', $F: '0', $H: '0', $K: '1', 'S0=': '0' };
const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  $B: [1, 255],
  $C: [1, 255],
  $D: [0, 255],
  $E: [0, 2],
  $F: [0, 65_535],
  $H: [0, 1],
  $K: [1, 3],
  'S0=': [0, 9],
};

/** The settings of Appendix C, which outlast a reset. It does not dial. */
export class AtMode {
  private stored = { ...FACTORY };
  private line = '';

  constructor(
    private readonly context: SimulatorContext,
    private readonly leave: () => void,
  ) {}

  receive(byte: number): void {
    if (byte !== 0x0d) {
      this.line = (this.line + String.fromCharCode(byte)).slice(-MAX_LINE_LENGTH);
      return;
    }
    const line = this.line.toUpperCase();
    this.line = '';
    if (line.startsWith('AT')) this.execute(line.slice(2));
  }

  print(text: string): void {
    const line = `${text}\r\n`;
    this.context.port.send(Buffer.from(this.context.mischief?.spell(line) ?? line));
  }

  private execute(command: string): void {
    const [, name = '', value = ''] = /^(\$[A-Z]|S0=)(.*)$/.exec(command) ?? [];
    const [low = NaN, high = NaN] = RANGES[name] ?? [];
    const valid =
      name === '$A'
        ? /^[A-Z0-9]{1,8}$/.test(value)
        : /^\d+$/.test(value) && Number(value) >= low && Number(value) <= high;
    if (command === '&V') this.print(this.summary());
    else if (command === '$J') this.stored = { ...FACTORY };
    else if (valid) this.stored = { ...this.stored, [name]: value };
    else if (command !== '$Z') this.context.violation(`AT${command} is not a valid command`);
    if (command !== '$Z') return;
    this.print('SWITCHING TO $8000 COMMAND SET');
    this.leave();
  }

  private summary(): string {
    const { $A, $B, $C, $D, $E, $F, $H, $K, 'S0=': rings } = this.stored;
    return [
      `MYCALL($Ac..c): ${$A}`,
      `ROBUST RETRY ($B[1-255]): ${$B}`,
      `CCB RETRY ($C[1-255]):${$C}`,
      `CHAT COUNT ($D[0-255]): ${$D}`,
      `CLOVER BIAS ($E[0-2]): ${$E}(${['ROBUST', 'NORMAL', 'FAST'][Number($E)] ?? ''})`,
      `CLOVER MASK ($Fnnnnn): ${Number($F) ? 'SET' : 'CLEAR'}`,
      `ECHO AS SENT ($H[0/1]): ${$H}(${Number($H) ? 'ON' : 'OFF'})`,
      `RX GAIN ($K[1-3]): ${$K}(${(Number($K) - 1) * 6} dB)`,
      `RINGS TO ANSWER (S0=[0-9]): ${rings}`,
    ].join('\r\n');
  }
}

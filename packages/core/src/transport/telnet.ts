const INTERPRET_AS_COMMAND = 0xff;
/** WILL, WON'T, DO and DON'T. */
const VERBS = [0xfb, 0xfc, 0xfd, 0xfe];
/** What servers open with: binary, echo, go-ahead, status, the terminal's properties, security and RFC 2217. */
const OPTIONS = [0, 1, 3, 5, 24, 31, 32, 33, 34, 35, 36, 37, 38, 39, 44];
const GREETING = [[INTERPRET_AS_COMMAND], VERBS, OPTIONS];

/** Watches for a telnet server's greeting. Only a connection's first bytes can be one: later ones are the device's. */
export class GreetingWatch {
  private readonly first: number[] = [];

  /** Takes bytes with all their eight bits, and returns whether the connection began with a greeting. */
  sees(bytes: Uint8Array): boolean {
    this.first.push(...bytes.subarray(0, GREETING.length - this.first.length));
    return GREETING.every((choices, index) => choices.includes(this.first[index] ?? NaN));
  }

  /** Nothing has come yet that rules a greeting out. */
  get isUndecided(): boolean {
    const { first } = this;
    return first.length < GREETING.length && first.every((byte, index) => GREETING[index]?.includes(byte));
  }
}

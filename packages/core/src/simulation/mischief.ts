import type { Clock } from '../contract/clock.js';

/** The harmless ways in which a real unit may differ from its manual. */
export const PRANKS = [
  'lag',
  'stall',
  'lacking',
  'padding',
  'case',
  'lineEnds',
  'unasked',
  'echo',
  'slowReset',
] as const;
export type Prank = (typeof PRANKS)[number];

/** As over a network. */
const LAGS_MS = [20, 100, 400];
const STALLS = 3;
const MAX_STALL_MS = 3000;
/** Stalls fall on any of so many replies, and as often on the first ten as on the next hundred. */
const STALLED_AMONG = 1000;
const MAX_RESET_MS = 10_000;

/** FNV-1a with a final mix, as a fraction: the same for the same words, whatever was drawn before. */
function fraction(words: string): number {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(words)) hash = Math.imul(hash ^ byte, 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/**
 * One unit's quirks, chosen by a seed. Any simulator wears the late replies without knowing. For the rest it asks
 * here, wherever its manual is silent.
 */
export class Mischief {
  /** For a simulator that is given none. */
  static readonly NONE = new Mischief(0, []);

  readonly pranks: readonly Prank[];
  private draws = 0;

  /** @param pranks by default, about half of them */
  constructor(
    readonly seed: number,
    pranks?: readonly Prank[],
  ) {
    this.pranks = pranks ?? PRANKS.filter((prank) => this.trait(prank) < 0.5);
  }

  has(prank: Prank): boolean {
    return this.pranks.includes(prank);
  }

  /** What this unit always does with a command that the main job does not need. */
  fateOf(command: string): 'obeyed' | 'refused' | 'unanswered' {
    if (!this.has('lacking') || this.trait(`lacks ${command}`) > 0.25) return 'obeyed';
    return this.pick(`fate of ${command}`, ['refused', 'unanswered']);
  }

  /** A reply in words, as this unit spells it. */
  spell(reply: string): string {
    const lineEnd = this.pick('line end', ['\r', '\n', '\r\n', '\r\n\r\n']);
    const recased = this.pick('capitals', [reply.toLowerCase(), reply.toUpperCase()]);
    const words = this.has('case') ? recased : reply;
    const padded = this.has('padding') ? words.replace(/[^\r\n]+/g, ' $&  ') : words;
    return this.has('lineEnds') ? padded.replace(/\r\n|\r|\n/g, lineEnd) : padded;
  }

  /** Whether to volunteer a report or a banner now. */
  volunteers(): boolean {
    return this.has('unasked') && this.chance() < 0.2;
  }

  /** What comes back for one byte of text: now and then nothing, the byte twice, or a question mark. */
  echo(byte: number): number[] {
    if (!this.has('echo') || this.chance() > 0.05) return [byte];
    return [[], [byte, byte], [0x3f]][Math.floor(this.chance() * 3)] ?? [];
  }

  resetMs(usualMs: number): number {
    return this.has('slowReset') ? Math.max(usualMs, this.trait('reset') * MAX_RESET_MS) : usualMs;
  }

  /** The same way to send, but late, and still in order. */
  delay(send: (bytes: number[]) => void, clock: Clock): (bytes: Iterable<number>) => void {
    const lagMs = this.has('lag') ? this.pick('lag', LAGS_MS) : 0;
    const stalls = Array.from({ length: this.has('stall') ? STALLS : 0 }, (_, index) =>
      Math.floor(STALLED_AMONG ** this.trait(`stall ${index}`)),
    );
    const waiting: number[][] = [];
    let [replies, dueMs] = [0, -Infinity];
    return (bytes) => {
      const stallMs = stalls.includes(++replies) ? this.trait(`stall of ${replies}`) * MAX_STALL_MS : 0;
      if (lagMs + stallMs === 0 && waiting.length === 0) return send([...bytes]);
      dueMs = Math.max(dueMs, clock.nowMs() + lagMs + stallMs);
      waiting.push([...bytes]);
      clock.after(dueMs - clock.nowMs(), () => send(waiting.shift() ?? []));
    };
  }

  /** One of the choices, always the same for this unit. */
  pick<Choice>(trait: string, choices: readonly Choice[]): Choice {
    return choices[Math.floor(this.trait(`choice of ${trait}`) * choices.length)] as Choice;
  }

  private trait(name: string): number {
    return fraction(`${this.seed} ${name}`);
  }

  private chance(): number {
    return this.trait(`draw ${this.draws++}`);
  }
}

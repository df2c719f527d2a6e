import { createInterface } from 'node:readline';
import { onAbort } from '@rigport/core';

export const say = (line: string): void => void process.stderr.write(`${line}\n`);

/** The person at the keyboard. */
export class Owner {
  // Not as a terminal, so that Ctrl-C stays a signal.
  private readonly input = createInterface({ input: process.stdin, terminal: false });
  private readonly lines = this.input[Symbol.asyncIterator]();

  /** @param done ends the waiting for an answer, and lets go of the keyboard */
  constructor(done: AbortSignal) {
    onAbort(done, () => this.input.close());
  }

  async confirms(prompt: string): Promise<boolean> {
    return (await this.line(`${prompt} Type "yes" if so: `)) === 'yes';
  }

  /** Resolves with a key of `choices`, or with `undefined` if the owner can't say. */
  async choose(prompt: string, choices: Readonly<Record<string, string>>): Promise<string | undefined> {
    const entries = Object.entries(choices);
    say(`  ${prompt}`);
    entries.forEach(([, words], index) => say(`    ${index + 1}  ${words}`));
    for (;;) {
      const line = await this.line('  Type a number, or only Enter to skip this: ');
      const [choice] = entries[Number(line) - 1] ?? [];
      if (!line || choice !== undefined) return choice;
    }
  }

  private async line(prompt: string): Promise<string | undefined> {
    process.stderr.write(prompt);
    const next = await this.lines.next();
    return next.done ? undefined : next.value.trim().toLowerCase();
  }
}

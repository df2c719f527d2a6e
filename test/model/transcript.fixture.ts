/** What happened in one run, in order: moves, log lines, and the bytes on each line. */
export class Transcript {
  private readonly entries = [];
  private clock;

  readonly watch = (clock, benches) => {
    this.clock = clock;
    for (const [role, { line }] of Object.entries(benches))
      line.on('byte', (direction, byte) =>
        this.add(`${role} ${direction === 'toDevice' ? '<-' : '->'} `, byte),
      );
  };

  readonly print = (label) => this.entries.push({ atMs: this.clock.nowMs(), label, text: '' });

  toString() {
    return this.entries
      .map(({ atMs, label, text }) => `${atMs.toFixed(0).padStart(7)} ${label}${text}`)
      .join('\n');
  }

  private add(label, byte) {
    if (this.entries.at(-1)?.label !== label) this.print(label);
    const printable = byte >= 0x20 && byte < 0x7f;
    this.entries.at(-1).text += printable
      ? String.fromCharCode(byte)
      : `<${byte.toString(16).padStart(2, '0')}>`;
  }
}

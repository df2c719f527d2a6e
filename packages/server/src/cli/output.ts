export function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

export function table(rows: readonly (readonly string[])[]): string[] {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(width(column)))
      .join('  ')
      .trimEnd(),
  );
}

const BAR_WIDTH = 30;

/** A bar that is redrawn on a terminal. Anywhere else it is a line for every tenth. */
export function progressBar(): (label: string, done: number, total: number) => void {
  let last = '';
  return (label, done, total) => {
    const { isTTY } = process.stderr;
    const stepPercent = isTTY ? 1 : 10;
    const percent = total > 0 ? Math.floor((100 * done) / total / stepPercent) * stepPercent : 100;
    const line = `${label} [${'#'.repeat(Math.round((percent * BAR_WIDTH) / 100)).padEnd(BAR_WIDTH)}] ${percent}%`;
    if (line !== last) process.stderr.write(isTTY ? `\r${line}${percent === 100 ? '\n' : ''}` : `${line}\n`);
    last = line;
  };
}

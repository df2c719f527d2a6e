const NAMED: Readonly<Record<string, string>> = { r: '\r', n: '\n', '\\': '\\' };
const ESCAPE = /\\(?:x([0-9a-fA-F]{2})|([rn\\]))/g;
const NEEDS_ESCAPE = /[\p{Cc}\\]/gu;

/** Reads `\r`, `\n`, `\\` and `\xNN`. Any other backslash stands for itself. */
export function unescapeText(text: string): string {
  return text.replace(ESCAPE, (escape, hex?: string, letter?: string) =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : (NAMED[letter ?? ''] ?? escape),
  );
}

function escapeCharacter(character: string): string {
  const letter = Object.keys(NAMED).find((key) => NAMED[key] === character);
  return `\\${letter ?? `x${character.charCodeAt(0).toString(16).padStart(2, '0')}`}`;
}

/** Makes one line of any text, free of control characters. */
export function escapeText(text: string): string {
  return text.replace(NEEDS_ESCAPE, escapeCharacter);
}

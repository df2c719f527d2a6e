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

/** As `escapeText`, in ASCII alone. */
export function escapeBytes(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^ -[\]-~]/g, escapeCharacter);
}

/** JSON in ASCII alone, so that nothing from the air can steer a terminal. */
export function jsonLine(value: unknown): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^ -~]/g, escape);
}

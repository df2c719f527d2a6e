import { isUtf8 } from 'node:buffer';

/** Where Windows-1252 differs from Latin-1: 80 to 9F. Node 20's own decoder takes the one for the other. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

type GuessListener = (lineNumber: number) => void;

/** Line by line, since a file that two editors have saved can hold both encodings. */
function decodeMixed(bytes: Buffer, onGuess: GuessListener): string {
  const lines = bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r*\n|\r/);
  const decoded = lines.map((line, index) => {
    const lineBytes = Buffer.from(line, 'latin1');
    if (isUtf8(lineBytes)) return lineBytes.toString();
    // In a comment a wrong guess does no harm.
    if (/[\x80-\xff]/.test(line.replace(/^\s*#.*/, ''))) onGuess(index + 1);
    return line.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
  });
  return decoded.join('\n');
}

function decodeBytes(bytes: Buffer, onGuess: GuessListener): string {
  // With or without a byte-order mark: a file that begins in ASCII has a zero in its first pair.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second))
    return new TextDecoder('utf-16be').decode(bytes);
  return decodeMixed(bytes, onGuess);
}

/** The text of a file, however an editor saved it. Lines keep their numbers. */
export function decodeFile(bytes: Buffer, onGuess: GuessListener): string {
  return (
    decodeBytes(bytes, onGuess)
      .replace(/^\ufeff+/, '')
      .replace(/\r+\n|\r/g, '\n')
      // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
      .replace(/\x1a\s*$/, '')
      // Text copied from a web page is spaced with these.
      .replaceAll('\u00a0', ' ')
  );
}

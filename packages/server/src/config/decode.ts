import { isUtf8 } from 'node:buffer';

/** Where Windows-1252 differs from Latin-1: 80 to 9F. Node 20's own decoder takes the one for the other. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decodeBytes(bytes: Buffer): string {
  // With or without a byte-order mark: a file that begins in ASCII has a zero in its first pair.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second))
    return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  return bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
}

/** The text of a file, however an editor saved it. Lines keep their numbers. */
export function decodeFile(bytes: Buffer): string {
  return (
    decodeBytes(bytes)
      .replace(/^\ufeff+/, '')
      .replace(/\r+\n|\r/g, '\n')
      // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
      .replace(/\x1a\s*$/, '')
      // Text copied from a web page is spaced with these.
      .replaceAll('\u00a0', ' ')
  );
}

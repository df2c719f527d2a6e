import { dspcom } from '@rigport/dspcom';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulatedStation } from '../station/modem.fixture.js';
import { decodeText, TextStream } from '../station/text-stream.js';
import { LineBuffer } from './common/lines.js';
import { escapeBytes, escapeText, unescapeText } from './rigctld/escapes.js';

const SEEDED = { seed: 1, numRuns: 60 };

/** Random bytes, mixed with pieces of the protocol so that they get past its first check. None spells a key-up. */
const noise = (...pieces) =>
  fc.array(
    fc.oneof(
      fc.uint8Array({ minLength: 1, maxLength: 40 }),
      fc.constantFrom(...pieces, '\r\n', ' ').map((text) => Buffer.from(text, 'latin1')),
    ),
    { maxLength: 40, size: 'max' },
  );

const PIECES = {
  rigctld: [
    'F ',
    'M ',
    'L ',
    'l ',
    '\\set_conf ',
    '\\get_conf ',
    '\\action ',
    '+',
    ';',
    '?',
    '7050000',
    '#',
    '\n',
    '__proto__',
  ],
  flrig: [
    'POST /RPC2 HTTP/1.1\r\nContent-length: 80\r\n\r\n',
    '<methodName>rig.set_vfo</methodName>',
    '<value>',
    '</value>',
    '&#x110000;',
  ],
  kiss: ['\xc0', '\xc0\x00', '\xc0\x01', '\xdb', '\xc0\xff\xc0'],
  ardop: ['MYCALL ', 'ARQBW ', 'DISCONNECT', 'ABORT', 'STATE', '\r', '\x00\x05'],
};

test.each(Object.keys(PIECES))(
  'noise on the %s port crashes nothing, hangs nothing and sends nothing',
  async (name) => {
    const rig = await simulatedStation({ modem: dspcom, settings: { dataMode: 'packet1200' } });
    const frontEnd = await rig.frontEnd(name);
    const property = fc.asyncProperty(noise(...PIECES[name]), async (chunks) => {
      const peers = [frontEnd.connect(), ...(name === 'ardop' ? [frontEnd.connect('next')] : [])];
      for (const chunk of chunks) {
        for (const peer of peers) peer.send(chunk);
        await rig.clock.advance(1);
      }
      for (const peer of peers) peer.socket.destroy();
      await rig.clock.advance(3000);
      expect([await rig.peer.ask('t'), rig.station.clients.size]).toEqual(['0\n', 1]);
    });
    await fc.assert(property, SEEDED);
    expect([rig.world.heard, rig.log.filter((line) => line.startsWith('error'))]).toEqual(['', []]);
  },
);

test.each(['text', 'cwdaemon'])('noise on the %s port is text at most, and ends', async (name) => {
  const rig = await simulatedStation({ modem: dspcom, settings: { dataMode: 'cw', wpm: 60 } });
  const frontEnd = await rig.frontEnd(name);
  const property = fc.asyncProperty(noise('\x1b', '\x1b2', '\x1bh', '^', '+++', '---'), async (chunks) => {
    const send =
      name === 'text'
        ? (chunk) => frontEnd.connect().socket.push(chunk)
        : (chunk) => frontEnd.datagram(Buffer.from(chunk).toString('latin1'));
    chunks.forEach(send);
    await rig.clock.advance(3000);
    await rig.peer.script('T 0', '\\sync');
    await rig.clock.advance(3000);
    expect(rig.keyed()).toBe(false);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 20 });
  expect(rig.benches.modem.violations).toEqual([]);
});

test('escapes make one line of anything, and read back as it was', () => {
  const property = fc.property(fc.string({ unit: 'binary' }), fc.uint8Array(), (text, bytes) => {
    expect(escapeText(text)).not.toMatch(/\p{Cc}/u);
    expect(unescapeText(escapeText(text))).toBe(text);
    expect(escapeBytes(Buffer.from(bytes))).toMatch(/^[ -~]*$/);
    expect(Buffer.from(unescapeText(escapeBytes(Buffer.from(bytes))), 'latin1').equals(bytes)).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

test('lines and text come out the same however their bytes are cut', () => {
  const latin1 = { name: 'Latin-1', characters: String.fromCharCode(...Array(256).keys()), newline: '\n' };
  const texts = fc
    .string({ unit: fc.constantFrom('a', 'é', '€', '😀', '\r', '\n', ' ') })
    .map((text) => Buffer.from(`${text}\n`));
  const read = (bytes, size) => {
    const [buffer, stream, lines, encoded] = [new LineBuffer(), new TextStream(() => undefined), [], []];
    for (let start = 0; start < bytes.length; start += size) {
      const piece = bytes.subarray(start, start + size);
      buffer.push(piece.toString('latin1'));
      for (let line = buffer.next(); line !== undefined; line = buffer.next()) lines.push(line);
      encoded.push(...stream.encode(piece, latin1));
    }
    return { lines, encoded };
  };
  const property = fc.property(texts, fc.integer({ min: 1, max: 5 }), (bytes, size) => {
    expect(decodeText(bytes.toString('latin1'))).toBe(String(bytes));
    expect(read(bytes, size)).toEqual({
      ...read(bytes, bytes.length),
      lines: String(bytes)
        .split(/[\r\n]/)
        .slice(0, -1),
    });
  });
  fc.assert(property, { seed: 1 });
});

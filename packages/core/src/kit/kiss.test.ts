import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KissDecoder, kissFrame, MAX_KISS_FRAME_BYTES } from './kiss.js';

const bytes = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(' ', ''), 'hex'));

test('the type byte and the payload are both escaped', () => {
  expect(kissFrame(0xc0, bytes('db 41 c0'))).toEqual(bytes('c0 db dc db dd 41 db dc c0'));
});

test('frames survive any fragmentation, after any noise, with shared delimiters or not', () => {
  const byte = fc.oneof(fc.constantFrom(0xc0, 0xdb, 0xdc, 0xdd), fc.nat(255));
  const payload = fc.array(byte).map((list) => Uint8Array.from(list));
  const frames = fc.array(fc.record({ type: byte, payload }), { minLength: 1 });
  const property = fc.property(
    payload,
    frames,
    fc.boolean(),
    fc.integer({ min: 1, max: 9 }),
    (noise, sent, shared, size) => {
      const decoder = new KissDecoder();
      decoder.push(Uint8Array.of(...noise, 0xc0));
      const stream = sent.flatMap((frame) => [
        ...kissFrame(frame.type, frame.payload).subarray(Number(shared)),
      ]);
      const received = [];
      while (stream.length > 0) received.push(...decoder.push(Uint8Array.from(stream.splice(0, size))));
      expect(received).toEqual(sent);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a damaged or overlong frame is dropped whole, with the reason', () => {
  const reasons = [];
  const decoder = new KissDecoder((reason) => reasons.push(reason));
  const stream = [
    bytes('c0 00 41 db 41 42 c0 00 db c0'),
    kissFrame(0, new Uint8Array(MAX_KISS_FRAME_BYTES + 1)),
    bytes('00 43 c0'),
  ];
  expect(decoder.push(Buffer.concat(stream))).toEqual([{ type: 0, payload: bytes('43') }]);
  expect(reasons).toEqual([
    'it has a wrong escape',
    'it ends in the middle of an escape',
    'it is over 4096 bytes',
  ]);
});

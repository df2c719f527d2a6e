import { expect, test } from 'vitest';
import { refusal } from './access.js';

const names = ['localhost', 'shack'];
const SOCKET = { upgrade: 'websocket' };

test.each([
  [{ host: 'localhost:8073' }, undefined],
  [{ host: '[::1]:8073' }, undefined],
  [{ host: 'Shack:8073', origin: 'http://Shack:8073', ...SOCKET }, undefined],
  [{}, 403],
  [{ host: 'rebound.example:8073', origin: 'http://rebound.example:8073', ...SOCKET }, 403],
  [{ host: 'localhost:8073', origin: 'http://example.org', ...SOCKET }, 403],
  [{ host: 'localhost:8073', origin: 'http://localhost:3000', ...SOCKET }, 403],
  [{ host: 'localhost:8073', origin: 'null', ...SOCKET }, 403],
  [{ host: 'localhost:8073', ...SOCKET }, 403],
])('%j', (headers, status) => {
  expect(refusal({ headers, url: '/' }, { names })?.[0]).toBe(status);
});

test.each([
  ['/', 401],
  ['/socket?token=', 401],
  ['/socket?token=secre', 401],
  ['/socket?token=secret', undefined],
])('with a token, %s', (url, status) => {
  expect(refusal({ headers: { host: 'shack' }, url }, { names, token: 'secret' })?.[0]).toBe(status);
});

import { execFileSync } from 'node:child_process';
import { pbkdf2 } from 'node:crypto';
import { once } from 'node:events';
import { constants, readFileSync } from 'node:fs';
import { SerialPort, SerialPortMock } from 'serialport';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ManualClock } from '../testing/manual-clock.js';
import { ParityMarkDecoder } from './parity-marks.js';
import { openPty } from './pty.fixture.js';
import { explainOpenFailure } from './serial-diagnosis.js';
import { openSerial } from './serial.js';
import { settingsNotTaken } from './stty.js';
import { MAX_UNSENT_BYTES } from './transport.js';

const SEVEN_ODD = { baudRate: 300, dataBits: 7, parity: 'odd', stopBits: 1 };
const EIGHT_NONE = { baudRate: 115_200, dataBits: 8, parity: 'none', stopBits: 1 };
const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => byte);

async function openOnPty(line) {
  const { path, master } = openPty();
  const transport = await openSerial(path, line);
  onTestFinished(() => transport.close());
  const received = [];
  transport.on('data', (bytes) => received.push(...bytes));
  const settings = () => execFileSync('stty', ['-F', path, '-a'], { encoding: 'utf8' });
  return { path, master, transport, received, settings };
}

describe('on a pseudo-terminal', () => {
  test('all 256 byte values pass both ways', async () => {
    const { master, transport, received } = await openOnPty(EIGHT_NONE);
    master.on('data', (bytes) => master.write(bytes));
    await transport.write(Uint8Array.from(ALL_BYTES));
    await expect.poll(() => received).toEqual(ALL_BYTES);
  });

  test('a 7-bit line has the kernel mark parity errors, and drops the eighth bit', async () => {
    const { master, received, settings } = await openOnPty(SEVEN_ODD);
    expect(settings()).toMatch(/speed 300 baud.* parodd .*-ignpar parmrk inpck/s);
    master.write(Buffer.of(0x86, 0xff, 0x00, 0x41));
    await expect.poll(() => received).toEqual([0x06, 0x7f, 0x00, 0x41]);
  });

  test('a hang-up just after data is noticed, and later calls reject', async () => {
    const { master, transport } = await openOnPty(EIGHT_NONE);
    const closed = new Promise((resolve) => transport.on('close', resolve));
    master.write('x', () => master.destroy());
    expect(await closed).toMatchObject({ code: 'port' });
    await expect(transport.write(Uint8Array.of(1))).rejects.toMatchObject({ code: 'port' });
  });

  test("a second opener is refused, and leaves the owner's settings alone", async () => {
    const { path, settings } = await openOnPty(SEVEN_ODD);
    const before = settings();
    await expect(openSerial(path, EIGHT_NONE)).rejects.toThrow(`locked by process ${process.pid}`);
    expect(settings()).toBe(before);
  });

  test('while the output is stuck, input arrives, the backlog is bounded, and closing ends the write', async () => {
    const { master, transport, received } = await openOnPty(EIGHT_NONE);
    master.pause();
    const writes = Promise.allSettled(
      Array.from({ length: 20 }, () => transport.write(new Uint8Array(MAX_UNSENT_BYTES / 2))),
    );
    master.write('A');
    await expect.poll(() => received).toEqual([0x41]);
    await transport.close();
    expect((await writes).at(-1).reason.code).toBe('limit');
  });

  test("input arrives while Node's thread pool is busy", async () => {
    const { master, transport } = await openOnPty(EIGHT_NONE);
    const order = [];
    const jobs = Array.from(
      { length: 4 },
      () => new Promise((done) => pbkdf2('', '', 1_000_000, 32, 'sha256', done)),
    );
    transport.on('data', () => order.push('data'));
    master.write('A');
    await Promise.race(jobs).then(() => order.push('pool'));
    await Promise.all(jobs);
    expect(order).toEqual(['data', 'pool']);
  });

  test('what was written last is not lost to closing or to a change of speed', async () => {
    const { master, transport, settings } = await openOnPty(EIGHT_NONE);
    let sent = '';
    master.on('data', (bytes) => (sent += bytes));
    await transport.write(Buffer.from('one'));
    await transport.setBaudRate(9600);
    expect(settings()).toContain('speed 9600 baud');
    await transport.write(Buffer.from('two'));
    await transport.close();
    await expect.poll(() => sent).toBe('onetwo');
  });

  test('control lines are unsupported, and the port stays open', async () => {
    const { master, transport } = await openOnPty(EIGHT_NONE);
    await expect(transport.setControlLines({ dtr: false })).rejects.toMatchObject({ code: 'unsupported' });
    await transport.write(Uint8Array.of(0x41));
    expect(String(await once(master, 'data'))).toBe('A');
  });
});

test('setting one control line never raises the other', async () => {
  SerialPortMock.binding.createPort('mock');
  const port = await SerialPortMock.binding.open({ path: 'mock', baudRate: 300 });
  const set = vi.spyOn(port, 'set');
  const line = { ...EIGHT_NONE, controlLines: { dtr: false, rts: false } };
  const transport = await openSerial('mock', line, { binding: { open: async () => port } });
  await transport.setControlLines({ rts: true });
  await transport.close();
  expect(set.mock.calls.flat()).toEqual([
    { dtr: false, rts: false },
    { dtr: false, rts: true },
  ]);
});

describe('the settings are read back', () => {
  /** A pseudo-terminal keeps to 8 bits without parity, as some adapters do. */
  async function openAs(name, line) {
    const { path } = openPty();
    const warnings = [];
    let port;
    const binding = { open: async (options) => (port = await SerialPort.binding.open({ ...options, path })) };
    const transport = await openSerial(name ?? path, line, {
      binding,
      log: (_, text) => warnings.push(text),
    });
    onTestFinished(() => transport.close());
    return { warnings, port };
  }

  test('and those that an adapter did not take are named', async () => {
    const { warnings } = await openAs('adapter', SEVEN_ODD);
    expect(warnings).toEqual([expect.stringContaining('adapter did not take 7 data bits, parity odd;')]);
  });

  test.each([
    ['adapter', { ...EIGHT_NONE, stopBits: 2, rtscts: true }],
    ['adapter', { ...EIGHT_NONE, baudRate: 12_345 }],
    [undefined, SEVEN_ODD],
  ])(
    'without a word if they hold or there is no line, and the port stays non-blocking (%#)',
    async (name, line) => {
      const { warnings, port } = await openAs(name, line);
      const flags = parseInt(
        /flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${port.fd}`, 'utf8'))[1],
        8,
      );
      expect([warnings, flags & constants.O_NONBLOCK]).toEqual([[], constants.O_NONBLOCK]);
    },
  );

  test('each of them', () => {
    const report = 'speed 9600 baud; rows 0;\nparenb -parodd cs7 cstopb -crtscts';
    expect(settingsNotTaken(report, { ...EIGHT_NONE, rtscts: true })).toEqual([
      '115200 baud',
      '8 data bits',
      'parity none',
      '1 stop bit',
      'CTS flow control',
    ]);
    expect(settingsNotTaken(report, { ...SEVEN_ODD, baudRate: 9600, stopBits: 2 })).toEqual(['parity odd']);
  });
});

/** Like the binding for Windows, it has no poller, a write waits for CTS, and a flush aborts that write. */
async function openMock(line, status = {}) {
  const clock = new ManualClock();
  const writes = [];
  const port = {
    read: () => new Promise(() => undefined),
    write: (bytes) => new Promise((resolve, reject) => writes.push({ text: String(bytes), resolve, reject })),
    flush: async () => writes.at(-1)?.reject(new Error('Operation aborted')),
    get: async () => status,
    set: vi.fn(async () => undefined),
    update: async () => undefined,
    close: async () => undefined,
  };
  const transport = await openSerial('mock', line, { clock, binding: { open: async () => port } });
  const closings = [];
  transport.on('close', (error) => closings.push(error));
  return { clock, transport, writes, closings, set: port.set };
}

test('setting a control line keeps low-latency mode', async () => {
  const { transport, set } = await openMock(EIGHT_NONE, { lowLatency: true });
  await transport.setControlLines({ dtr: false, rts: true });
  expect(set.mock.calls.flat()).toEqual([{ dtr: false, rts: true, lowLatency: true }]);
});

describe('on Windows', () => {
  test.each([false, true])(
    'with rtscts %s, RTS stays as opening left it, and a new speed moves no line',
    async (rtscts) => {
      const { transport, set } = await openMock({ ...EIGHT_NONE, rtscts });
      await transport.setControlLines({ dtr: false });
      await transport.setBaudRate(9600);
      expect(set.mock.calls.flat()).toEqual(Array(2).fill({ dtr: false, rts: rtscts }));
    },
  );

  test('a write that CTS holds back frees its writer, and still leaves in order', async () => {
    const { clock, transport, writes } = await openMock(EIGHT_NONE);
    for (const text of ['one', 'two']) await clock.run(transport.write(Buffer.from(text)), 110);
    writes[0].resolve();
    await clock.advance(1);
    expect(writes.map(({ text }) => text)).toEqual(['one', 'two']);
  });

  test.each(['reject', 'resolve'])(
    'discarding it loses neither the port nor what comes next (%s)',
    async (end) => {
      const { clock, transport, writes, closings } = await openMock(EIGHT_NONE);
      await clock.run(transport.write(Buffer.from('key')));
      if (end === 'resolve') writes[0].reject = writes[0].resolve;
      await clock.run(Promise.all([transport.discardOutput(), transport.write(Buffer.from('unkey'))]));
      expect([writes.map(({ text }) => text), closings]).toEqual([['key', 'unkey'], []]);
    },
  );

  test('a write that fails after its writer was freed loses the port', async () => {
    const { clock, transport, writes, closings } = await openMock(EIGHT_NONE);
    await clock.run(transport.write(Buffer.from('one')));
    writes[0].reject(new Error('Access denied'));
    await clock.advance(1);
    expect(closings).toMatchObject([{ code: 'port' }]);
  });
});

test.each([
  ['/dev/no-such-port', 'there is no such port; plug'],
  ['/dev/null', 'it is not a serial port'],
  [import.meta.filename, 'it is not a serial port'],
])('opening %s says why it fails', async (path, cause) => {
  await expect(openSerial(path, EIGHT_NONE)).rejects.toThrow(cause);
});

test('no permission names the cure', () => {
  const cause = new Error('Error: Permission denied, cannot open /dev/ttyS0');
  expect(explainOpenFailure('/dev/ttyS0', cause).message).toContain('dialout');
});

test('parity marks are decoded across any split', () => {
  const marked = [0x41, 0xff, 0x00, 0x42, 0xff, 0xff, 0x00, 0xff, 0x00, 0xff];
  for (let cut = 0; cut <= marked.length; cut++) {
    const decoder = new ParityMarkDecoder();
    const pieces = [marked.slice(0, cut), marked.slice(cut)].flatMap((part) =>
      decoder.decode(Uint8Array.from(part)),
    );
    expect(pieces.flat()).toEqual([0x41, 'garbled', 0xff, 0x00, 'garbled']);
  }
});

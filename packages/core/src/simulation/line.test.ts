import { expect, test } from 'vitest';
import { SimulatedLine } from './line.js';
import { ManualClock } from '../testing/manual-clock.js';

function openLine() {
  const clock = new ManualClock();
  const line = new SimulatedLine(
    { baudRate: 1000, dataBits: 7, parity: 'odd', stopBits: 1, rtscts: true },
    clock,
  );
  const arrived = [];
  line.simulator = {
    receive: (byte) => arrived.push(`${byte}@${clock.nowMs()}`),
    receiveGarbled: () => arrived.push('garbled'),
  };
  return { clock, line, arrived, host: line.open() };
}

test('characters arrive at the pace of the line, cut to its data bits, and wait for CTS', async () => {
  const { clock, line, arrived, host } = openLine();
  await host.write(Uint8Array.of(0x81, 2, 3));
  await clock.advance(15);
  line.devicePort.setCts(false);
  await clock.advance(85);
  line.devicePort.setCts(true);
  await clock.advance(100);
  expect(arrived).toEqual(['1@10', '2@20', '3@110']);
});

test('each fault strikes once, and the wrong speed garbles', async () => {
  const { clock, line, arrived, host } = openLine();
  for (const [byte, kind] of ['drop', 'double', 'garble', 'corrupt'].entries())
    line.inject({ direction: 'toDevice', kind, byte });
  await host.write(Uint8Array.of(0, 1, 2, 3, 0));
  await host.setBaudRate(500);
  await host.write(Uint8Array.of(9));
  await clock.advance(100);
  expect(arrived).toEqual(['1@20', '1@20', 'garbled', '2@40', '0@50', 'garbled']);
});

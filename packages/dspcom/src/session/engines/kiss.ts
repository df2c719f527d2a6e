import { KISS_COMMANDS, KissDecoder, kissFrame, RigportError } from '@rigport/core';
import { ASCII } from '../../description/alphabets.js';
import { toBytes, toText } from '../../protocol/bytes.js';
import { firmwareCommand, PACKET_SPEEDS, type PacketMode } from '../../protocol/packet-terminal.js';
import { SETTINGS } from '../../description/settings.js';
import type { Unit } from '../unit.js';
import type { Engine, Framing } from './engine.js';
import { reachPacketTerminal, requireRoom } from './packet.js';
import { knownParameters } from '../../protocol/packet-parameters.js';

/** Ten addresses, control field, PID and 256 bytes of data. */
const MAX_FRAME_BYTES = 328;
/** Flags, check sequence and the worst case of bit stuffing. */
const [OVERHEAD_BYTES, BITS_PER_BYTE] = [4, 9.6];
/** An allowance for getting the channel. */
const ACCESS_MS = 1000;

/** The firmware's own KISS. It reports nothing but frames, so `transmitting` is an estimate. */
export class KissEngine implements Engine, Framing {
  readonly dialect = 'kiss';
  readonly alphabet = ASCII;
  readonly framing: Framing = this;

  /** Present while the unit is in KISS. */
  private decoder?: KissDecoder;
  /** When each frame in the TNC should have left. */
  private departuresMs: number[] = [];

  constructor(
    private readonly unit: Unit,
    private readonly mode: PacketMode,
  ) {}

  get pollMs(): number {
    return this.unit.transmitting ? 100 : 60_000;
  }

  async enter(): Promise<void> {
    const { navigator, port } = this.unit;
    await reachPacketTerminal(this.unit, this.mode);
    await port.converse(firmwareCommand('X 1'), { answerMs: 0 });
    if (!(await navigator.enterKiss())) {
      throw new RigportError('unsupported', 'this DSPCOM has no KISS mode: leave nativeKiss off');
    }
    this.decoder = new KissDecoder((reason) => port.log('warn', `dropped a frame from the TNC: ${reason}`));
    await this.refresh();
  }

  /** Leaving KISS restarts the firmware, which empties its queue, and perhaps the whole unit. */
  async leave(): Promise<void> {
    const { navigator } = this.unit;
    this.decoder = undefined;
    this.departuresMs = [];
    navigator.restarted = true;
    await navigator.reach('packet-terminal', this.mode);
  }

  async verify(): Promise<void> {
    this.unasked(await this.unit.navigator.makeSureOfKiss());
  }

  async refresh(): Promise<void> {
    await this.verify();
    for (const { kiss, value } of knownParameters(this.unit.settings)) {
      if (kiss) await this.unit.port.send(toText(kissFrame(KISS_COMMANDS[kiss], Uint8Array.of(value))));
    }
  }

  unasked(text: string): void {
    for (const { type, payload } of this.decoder?.push(toBytes(text)) ?? []) {
      if (type === KISS_COMMANDS.data) this.unit.emit('frame', payload);
    }
  }

  requireSendable(frame: Uint8Array): void {
    if (frame.length === 0 || frame.length > MAX_FRAME_BYTES) {
      throw new RigportError(
        'invalid-argument',
        `a frame has 1 to ${MAX_FRAME_BYTES} bytes, not ${frame.length}`,
      );
    }
  }

  async send(frame: Uint8Array, signal: AbortSignal): Promise<void> {
    if (this.unit.transmitting) await this.verify();
    signal.throwIfAborted();
    const framed = toText(kissFrame(KISS_COMMANDS.data, frame));
    const airMs = ((frame.length + OVERHEAD_BYTES) * BITS_PER_BYTE * 1000) / PACKET_SPEEDS[this.mode];
    const { unit, departuresMs } = this;
    requireRoom(departuresMs.length);
    unit.transmitting = true;
    await unit.port.send(framed);
    const txDelayMs = unit.settings.get('packetTxDelayMs') ?? SETTINGS.packetTxDelayMs.maximum;
    const startMs = Math.max(departuresMs.at(-1) ?? 0, unit.port.clock.nowMs() + ACCESS_MS + txDelayMs);
    departuresMs.push(startMs + airMs);
  }

  poll(): void {
    this.departuresMs = this.departuresMs.filter((dueMs) => dueMs > this.unit.port.clock.nowMs());
    this.unit.transmitting = this.departuresMs.length > 0;
  }

  silence(): Promise<void> {
    return this.leave();
  }
}

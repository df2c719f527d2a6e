import { isRigportError, sleep, type Packet, type Probe, type ProbeContext } from '@rigport/core';
import type { DspcomSettings } from '../description/settings.js';
import { encodeFrame, isPacketCall, NO_LAYER_3, UI } from '../protocol/ax25.js';
import { toBytes } from '../protocol/bytes.js';
import { hostString } from '../protocol/hf-host.js';
import type { Session } from '../session/session.js';
import type { Unit } from '../session/unit.js';
import type { Transceiver } from './frequency.js';

const NUDGE_HZ = 20;
/** For a short frame to get the channel and leave. */
const FRAME_MS = 8000;
const LOOK_MS = 100;

export function probes(
  unit: Unit,
  session: Session,
  transceiver: Transceiver,
  packet: Packet,
): Record<string, Probe> {
  const { host, port, settings, terminal } = unit;

  /** For the length of one probe. */
  async function borrow<Name extends 'dataMode' | 'nativeKiss' | 'baudotCode'>(
    context: ProbeContext,
    name: Name,
    value: DspcomSettings[Name],
  ): Promise<void> {
    const before = settings.get(name) ?? value;
    context.afterwards(() => settings.set(name, before));
    await settings.set(name, value);
  }

  const centerIn = async (mode: string) => {
    await terminal.sayIn('R', mode);
    return terminal.number('R', 'CENTER');
  };

  return {
    async baudotCode(context) {
      await borrow(context, 'dataMode', 'baudot');
      await borrow(context, 'baudotCode', 6);
      return context.ask("Which of these words is on the DSPCOM's display?", {
        six: 'BAUDOT',
        seven: 'ASCII',
      });
    },

    pskCenter: () =>
      session.detour('the check', 'hf-terminal', async () => {
        const [rttyHz, pskHz] = [await centerIn('BAUDOT'), await centerIn('PSK31')];
        if (rttyHz !== pskHz) return 'own';
        try {
          await terminal.set(['CENTER'], String(pskHz + NUDGE_HZ), 'R');
          return (await centerIn('BAUDOT')) === rttyHz ? 'own' : 'rtty';
        } finally {
          await terminal.say('PSK31');
          await terminal.set(['CENTER'], String(pskHz), 'R');
        }
      }),

    async kiss(context) {
      await borrow(context, 'dataMode', 'packet300');
      try {
        await borrow(context, 'nativeKiss', true);
        return 'present';
      } catch (error) {
        if (isRigportError(error, 'unsupported')) return 'absent';
        throw error;
      }
    },

    // The radio is put back by what it reads, which holds whichever frequency the two commands mean.
    async tuning(context) {
      await borrow(context, 'dataMode', 'baudot');
      const read = async () => (await transceiver.state()).frequencyHz;
      const enter = (hz: number) => host.tell('ft', hostString(`1,${hz}`));
      const foundHz = await session.inHostMode('the check', read);
      const askedHz = Math.round(foundHz / 1000) * 1000;
      context.afterwards(() =>
        session.inHostMode('the check', async () => {
          await enter(foundHz);
          await enter(2 * foundHz - (await read()));
        }),
      );
      await session.inHostMode('the check', () => enter(askedHz));
      return context.ask("Look at the frequency on the radio's own display. What does it show?", {
        dial: `exactly ${askedHz / 1000} kHz`,
        mark: 'one or two kHz more or less than that',
      });
    },

    async pskProgress(context) {
      await borrow(context, 'dataMode', 'psk31');
      return context.transmit(() =>
        unit.sender.send(toBytes('test')).then(
          () => 'continues',
          (error: unknown) => {
            if (isRigportError(error, 'timeout') && !port.closed.aborted) return 'ends';
            throw error;
          },
        ),
      );
    },

    // 300 baud is the one speed that keys the HF radio, which has the dummy load.
    async ownFrames(context) {
      await borrow(context, 'nativeKiss', false);
      await borrow(context, 'dataMode', 'packet300');
      const mycall = settings.get('mycall') ?? '';
      const source = { call: isPacketCall(mycall) ? mycall : 'N0CALL', marked: false };
      const destination = { call: 'TEST', marked: true };
      return context.transmit(async (stopped) => {
        await packet.send(
          encodeFrame({ destination, source, path: [], control: UI, pid: NO_LAYER_3, info: 'test' }),
        );
        for (let waitedMs = 0; waitedMs < FRAME_MS && unit.transmitting; waitedMs += LOOK_MS)
          await sleep(port.clock, LOOK_MS, stopped);
        return unit.transmitting ? 'unseen' : 'monitored';
      });
    },
  };
}

import { kissFrame, RigportError } from '@rigport/core';
import { CAN, CR, NUL, toText } from '../protocol/bytes.js';
import { hostCommand, modeCode } from '../protocol/hf-host.js';
import { MAILBOX_PROMPT, MENU_PROMPT, MESSAGE_ENDS, terminalCommand } from '../protocol/hf-terminal.js';
import { commandFrame, parseTncReply, POLL_CHANNEL, UNCONNECTED_CHANNEL } from '../protocol/packet-host.js';
import { FIRMWARE_ANSWER, firmwareCommand, type PacketMode } from '../protocol/packet-terminal.js';
import type { Port } from './port.js';

export type Dialect = 'hf-host' | 'hf-terminal' | 'mailbox' | 'packet-terminal' | 'packet-host' | 'kiss';
export type HfDialect = 'hf-host' | 'hf-terminal';
type Destination = Exclude<Dialect, 'mailbox' | 'kiss'>;

const XON = '\x11';
/**
 * CAN is harmless in every dialect: the terminal modes clear their buffer or line, HF host mode waits for an ESC,
 * and WA8DED host mode refuses frames for channel 24. There are enough to finish any half-sent frame and one more.
 */
const FLUSH = XON + CAN.repeat(290);
/** A command, and no text, to all but WA8DED host mode. */
const PROBE = CAN + hostCommand('ver');
/** The CANs pass the time that a restart takes, and use up a `bi` whose count was damaged. */
const RESTART_PAUSE = CAN.repeat(1600);
const LEAVE_TERMINAL = CAN + terminalCommand('QUIT') + terminalCommand('MODE 0');
const LEAVE_KISS = toText(kissFrame(0xff, new Uint8Array()));
/** Behind an ESC, so that it is an unknown command to a unit that is not taking a message. */
const END_MESSAGE = terminalCommand(MESSAGE_ENDS.join(''));
const MAX_RESYNC_BYTES = 32;
const MAX_HOPS = 8;
const SWITCH_MS = 150;

/** The task that meets it has done nothing that lasts, unless it had begun to transmit. */
export class Restart extends RigportError {}

/** Finds out which dialect the unit speaks, and gets it from any one to any other. */
export class Navigator {
  /** `undefined` when it has to be found out. */
  dialect?: Dialect;
  /** Whether HF terminal mode shows prompts. They appear only in the manual's examples. */
  prompts = true;
  /** The unit has restarted, or may have, and has not been given its settings again. */
  restarted = false;

  constructor(readonly port: Port) {}

  /** @param speed is used if the way leads into packet radio */
  async reach(destination: Destination, speed: PacketMode = 'packet1200'): Promise<void> {
    this.dialect ??= await this.locate();
    for (let hops = 0; this.dialect !== destination; hops++) {
      if (hops === MAX_HOPS) throw stuck(this.dialect, destination);
      const [request, expected] = hop(this.dialect, destination, speed);
      this.dialect = undefined;
      await this.port.converse(request, { answerMs: SWITCH_MS });
      const found = expected === 'packet-host' ? await this.probePacketHost() : await this.probe();
      const unseen = expected === 'hf-terminal' && !this.prompts ? expected : undefined;
      this.dialect = found ?? unseen ?? (await this.locate());
    }
  }

  /** Gets back in step after a fault on the line. A unit that has changed its dialect has also lost its settings. */
  async resynchronise(): Promise<void> {
    const before = this.dialect;
    const found = await this.recognise();
    this.dialect = found ?? (await this.dislodge());
    if (before && before !== found) throw this.noteRestart();
  }

  noteRestart(): Restart {
    this.restarted = true;
    return new Restart('protocol', 'the DSPCOM has restarted, or left its mode by itself');
  }

  /** KISS ignores the probe, as a frame of an unknown kind. Returns what was received meanwhile. */
  async makeSureOfKiss(): Promise<string> {
    const heard = await this.port.converse(PROBE, { answerMs: 0 });
    if (heard === '' || heard.includes(LEAVE_KISS.charAt(0))) return heard;
    this.dialect = undefined;
    throw this.noteRestart();
  }

  /** From the firmware's terminal mode. False if it goes on answering commands. */
  async enterKiss(): Promise<boolean> {
    await this.port.converse(firmwareCommand('@K'), { answerMs: SWITCH_MS });
    const answered = (heard: string) => FIRMWARE_ANSWER.test(heard);
    if (answered(await this.port.converse(firmwareCommand('V'), { answered }))) return false;
    this.dialect = 'kiss';
    return true;
  }

  /** After a command that restarts the unit or its packet firmware. */
  async awaitRestart(): Promise<void> {
    this.dialect = undefined;
    await this.port.converse(RESTART_PAUSE, { answerMs: 0 });
  }

  private async locate(): Promise<Dialect> {
    return (await this.recognise()) ?? this.dislodge();
  }

  private async recognise(): Promise<Dialect | undefined> {
    // A probe may only have ended a half-typed command, so there is a second.
    return (await this.flush()) ?? (await this.probe()) ?? this.probe();
  }

  /** Gets the unit out of the dialects that answer no probe. */
  private async dislodge(): Promise<Dialect> {
    let found = await this.leaveUnseenTerminal();
    if (found) return found;
    await this.port.converse(END_MESSAGE + LEAVE_KISS + RESTART_PAUSE, { answerMs: 0 });
    found = (await this.flush()) ?? (await this.probe()) ?? (await this.leaveUnseenTerminal());
    if (found) return found;
    throw new RigportError(
      'timeout',
      'the DSPCOM does not answer: check its power, and that the cable is in the port that it uses (HOST, as delivered)',
    );
  }

  /** Without a prompt, HF terminal mode shows only by obeying. */
  private async leaveUnseenTerminal(): Promise<Dialect | undefined> {
    await this.port.converse(LEAVE_TERMINAL, { answerMs: SWITCH_MS });
    const found = await this.probe();
    if (found === 'hf-host') this.prompts = false;
    return found;
  }

  private async flush(): Promise<Dialect | undefined> {
    const heard = await this.port.converse(FLUSH, { answerMs: 0 });
    if (!heard.includes(`${CAN}\x02INVALID`) && !heard.endsWith(CAN + NUL)) return undefined;
    // A frame for channel 24 is probably still open. Single 01s close it, or else make a harmless command.
    for (let sent = 0; sent < MAX_RESYNC_BYTES; sent++) {
      if (await this.port.converse('\x01', { answerMs: 0 })) return this.probePacketHost();
    }
    return undefined;
  }

  private async probe(): Promise<Dialect | undefined> {
    const answered = (heard: string) => dialectOf(heard) !== undefined;
    const found = dialectOf(await this.port.converse(PROBE, { answered }));
    if (found === 'hf-terminal') this.prompts = true;
    return found;
  }

  private async probePacketHost(): Promise<Dialect | undefined> {
    const reply = await this.port.exchange(commandFrame(POLL_CHANNEL, 'G'), parseTncReply);
    return reply !== 'garbled' && reply.channel === POLL_CHANNEL ? 'packet-host' : undefined;
  }
}

/** By its answer to the probe. */
function dialectOf(heard: string): Dialect | undefined {
  if (heard.includes(NUL) && /\0[ -~]+\0?\r$/.test(heard)) return 'hf-host';
  if (MENU_PROMPT.test(heard)) return 'hf-terminal';
  if (MAILBOX_PROMPT.test(heard)) return 'mailbox';
  return FIRMWARE_ANSWER.test(heard) ? 'packet-terminal' : undefined;
}

/** The next step on the way, and where it should lead. */
function hop(from: Dialect, to: Destination, speed: PacketMode): [request: string, expected: Dialect] {
  switch (from) {
    case 'hf-host':
      return to === 'hf-terminal'
        ? [hostCommand('dt'), to]
        : [hostCommand('mm', modeCode(speed)), 'packet-terminal'];
    case 'hf-terminal':
      return [LEAVE_TERMINAL, 'hf-host'];
    case 'mailbox':
      return [`LOGOFF${CR}`, 'hf-terminal'];
    case 'packet-terminal':
      return to === 'packet-host' ? [firmwareCommand('JHOST1'), to] : [firmwareCommand('@E0'), 'hf-terminal'];
    case 'packet-host':
      return [commandFrame(UNCONNECTED_CHANNEL, 'JHOST0'), 'packet-terminal'];
    case 'kiss':
      return [LEAVE_KISS + RESTART_PAUSE, 'packet-terminal'];
  }
}

function stuck(dialect: Dialect, destination: Destination): RigportError {
  const cure =
    dialect === 'packet-terminal'
      ? 'if its power-up mode is packet radio, reset that with switch S1-3'
      : 'switch it off and on';
  return new RigportError(
    'timeout',
    `the DSPCOM does not get from ${dialect} to ${destination} mode: ${cure}`,
  );
}

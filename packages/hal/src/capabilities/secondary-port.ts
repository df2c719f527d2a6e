import {
  BaseTransport,
  characterMs,
  ignore,
  maskToDataBits,
  RigportError,
  type LineSettings,
  type SecondaryPort,
  type Transport,
} from '@rigport/core';
import { encodeCommand, encodeData, refusal, type Message } from '../protocol/codec.js';
import { COMMANDS, PORT_RATES } from '../description/opcodes.js';
import type { Session } from '../session/session.js';

/** The port has no flow control, so it is given a little at a time, at its own pace. */
const BURST_BYTES = 32;
const SWITCHES = ['dataToSecondary', 'dataToModem'] as const;

class SecondaryTransport extends BaseTransport {
  private unsent: Buffer = Buffer.alloc(0);
  private draining?: Promise<void>;

  constructor(
    private readonly session: Session,
    private readonly line: LineSettings,
    private readonly disable: () => Promise<void>,
  ) {
    super("the modem's secondary port");
    session.port.on('secondary', this.receive);
    session.on('closed', this.modemGone);
  }

  protected get unsentBytes(): number {
    return this.unsent.length;
  }

  override discardOutput(): Promise<void> {
    this.unsent = Buffer.alloc(0);
    return Promise.resolve();
  }

  protected send(bytes: Uint8Array): void {
    this.unsent = Buffer.concat([this.unsent, bytes]);
    this.draining ??= this.drain().catch((error: unknown) => this.modemGone(error as Error));
  }

  protected async dispose(): Promise<void> {
    this.session.port.off('secondary', this.receive);
    this.session.off('closed', this.modemGone);
    this.unsent = this.unsent.subarray(0, BURST_BYTES);
    await this.draining;
    await this.disable().catch(ignore);
  }

  private readonly receive = (bytes: Uint8Array) => void this.emit('data', maskToDataBits(bytes, this.line));
  private readonly modemGone = (reason: Error) => this.lose(reason.message);

  private async drain(): Promise<void> {
    const { session } = this;
    const writeBurst = async () => {
      const burst = this.unsent.subarray(0, BURST_BYTES);
      this.unsent = this.unsent.subarray(burst.length);
      // The manual leaves open whether the two switches are echoed, so nothing waits for that.
      await session.port.write(
        Buffer.concat([encodeCommand('dataToSecondary'), encodeData(burst), encodeCommand('dataToModem')]),
      );
      return burst.length;
    };
    do {
      const count = await session.run(writeBurst, { once: true });
      await session.port.pause(count * characterMs(this.line));
    } while (this.unsent.length > 0);
    this.draining = undefined;
  }
}

/** Without them, what is meant for the port would go on the air. They need not be echoed, but a refusal is sent. */
async function requireStreamSwitches(session: Session): Promise<void> {
  const { port } = session;
  let refused: RigportError | undefined;
  const watch = ({ name, words }: Message) => {
    const command = SWITCHES.find((command) => COMMANDS[command].code === words[0]);
    if (name === 'error' && command) refused ??= refusal(command, words);
  };
  port.on('message', watch);
  try {
    await port.write(Buffer.concat(SWITCHES.map((name) => encodeCommand(name))));
    await session.readLeds();
  } finally {
    port.off('message', watch);
  }
  if (refused) throw refused;
}

export function secondaryPort(session: Session): SecondaryPort {
  const disable = () => session.run(() => session.settings.change({ secondaryLine: undefined }));
  return {
    async open(line): Promise<Transport> {
      if (!PORT_RATES.includes(line.baudRate)) {
        throw new RigportError(
          'invalid-config',
          `the modem's secondary port runs at ${PORT_RATES.join(', ')} baud, not ${line.baudRate}`,
        );
      }
      await session.run(async () => {
        if (session.settings.wanted.secondaryLine) {
          throw new RigportError('port', "the modem's secondary port is in use");
        }
        await requireStreamSwitches(session);
        await session.settings.change({ secondaryLine: line });
      });
      return new SecondaryTransport(session, line, disable);
    },
  };
}

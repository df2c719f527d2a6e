import type { BaseSession } from '@rigport/core';
import { DSP4100, DXP38, EARLY_DSP4100 } from '../description/models.js';
import type { CommandName } from '../description/opcodes.js';
import type { Port } from '../port.js';
import { isRefusal, type Words } from '../protocol/codec.js';
import { DECODERS } from '../protocol/readings.js';

/** The manual gives no product ID for the DXP38, so a DSP4100 must also show its secondary port. */
export async function isDsp4100(ask: (name: CommandName) => Promise<Words>): Promise<boolean> {
  const reply = (name: CommandName) =>
    ask(name).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
    });
  const isOtherModel = async () => {
    const words = await reply('productId');
    return words && DECODERS.productId(words) !== '4100';
  };
  // Twice, so that one wrong bit does not take the secondary port away.
  if ((await isOtherModel()) && (await isOtherModel())) return false;
  return (await reply('secondaryInputs')) !== undefined;
}

/** Firmware that does not tell its version is taken to be from before 5.1, whose extra switches do no harm. */
export async function identify(
  session: Pick<BaseSession<Port>, 'optional'> & { command(name: CommandName): Promise<Words> },
) {
  const isDxp38 = !(await isDsp4100((name) => session.command(name)));
  const words = await session.optional('the firmware version is unknown', () =>
    session.command('firmwareVersion'),
  );
  const [major = 0, minor = 0] = words ?? [];
  const isEarly = isDxp38 || major < 5 || (major === 5 && minor < 1);
  const model = isDxp38 ? DXP38 : isEarly ? EARLY_DSP4100 : DSP4100;
  return { model, isEarly, version: words ? DECODERS.firmwareVersion(words) : 'unknown' };
}

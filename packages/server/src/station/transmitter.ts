import {
  describeRanges,
  ignore,
  inRanges,
  requireTransmittable,
  RigportError,
  tolerating,
  transmitFrequencyHz,
  type Device,
  type Tuning,
} from '@rigport/core';
import type { Client, Sending } from './client.js';
import type { Slot } from './slot.js';
import type { StationContext } from './context.js';
import type { TransmitConfig } from './config.js';
import type { Dial } from './dial.js';
import type { TransmitGuard } from './guard.js';
import type { LinkAccess } from './link-access.js';

/** What has been done for the transmission under way. */
interface Preparation {
  readonly signal: AbortSignal;
  /** These two are done once: doing them for each piece of text would take a Skanti off the air. */
  dialChecked?: true;
  stoodBy?: true;
  /** Who the radio is keyed for, if by command. */
  radioKeyedFor?: 'ptt' | 'modem';
}

interface Parts extends StationContext {
  readonly dial: Dial;
  readonly guard: TransmitGuard;
  readonly linkAccess: LinkAccess;
  readonly transmit: TransmitConfig;
}

/** Gets a station ready to transmit: the dial settled and permitted, the radio willing, and the guard on watch. */
export class Transmitter {
  private preparation?: Preparation;
  private modemRequests = 0;

  constructor(private readonly parts: Parts) {
    const { radio, modem, dial } = parts;
    radio?.on('change', () => this.keepRadioWilling(radio));
    modem?.on('change', () => this.unkeyRadioAfterModem());
    dial.on('change', () => this.stopIfDialStrayed());
  }

  /** The device that PTT goes to: the radio if it can be keyed, else the modem. */
  get keyer(): Slot | undefined {
    return this.parts.slots.find((slot) => slot.description.capabilities.includes('ptt'));
  }

  get modemActive(): boolean {
    return this.modemRequests > 0 || this.parts.modem?.device?.status.state.transmitting === true;
  }

  key(client: Client, keyer = this.keyer): Promise<void> {
    if (!keyer) throw new RigportError('unsupported', 'this station has no PTT');
    this.parts.linkAccess.requireNone('PTT');
    const keyed = this.start(client, keyer, 'PTT', async (device) => {
      if (keyer.role === 'radio' && this.preparation) this.preparation.radioKeyedFor = 'ptt';
      await device.ptt?.set(true);
    });
    // Being overtaken by an unkey leaves things as asked.
    return keyed.catch(tolerating('cancelled'));
  }

  /** Runs something that transmits, after every earlier write. Throws at once if it can be seen to be forbidden. */
  start<Result>(
    client: Client,
    slot: Slot,
    what: string,
    run: (device: Device) => Promise<Result>,
  ): Promise<Result> {
    return this.guarded(client, slot, what, (signal) => this.enqueue(slot, what, signal, run));
  }

  /** As `start`, for what goes on for long: later writes wait only until the driver has it. */
  begin(client: Client, slot: Slot, what: string, run: (device: Device) => Promise<void>): Sending {
    let accepted = Promise.resolve();
    const sent = this.guarded(client, slot, what, (signal) => {
      const handedOver = this.enqueue(slot, what, signal, (device) => {
        const work = run(device);
        work.catch(ignore);
        return Promise.resolve({ work });
      });
      accepted = handedOver.then(ignore);
      accepted.catch(ignore);
      return handedOver.then(({ work }) => work);
    });
    return { accepted, sent };
  }

  /** Throws if the dial may not move there now. Without a tuning, it is the mode that changes. */
  permitDialChange(tuning?: Tuning): void {
    this.parts.linkAccess.requireNone('retuning');
    if (tuning && this.parts.guard.keyed) this.requirePermitted(tuning);
  }

  /** Why the station may not transmit on that tuning, if it may not. */
  objection(tuning: Tuning): RigportError | undefined {
    try {
      this.requirePermitted(tuning);
      return undefined;
    } catch (error) {
      return error as RigportError;
    }
  }

  requirePermitted(tuning: Tuning): void {
    const { spec } = this.parts.dial;
    const ranges = this.parts.transmit.ranges;
    const frequencyHz = transmitFrequencyHz(spec, tuning);
    requireTransmittable(spec, tuning);
    if (!ranges || (frequencyHz > 0 && inRanges(frequencyHz, ranges))) return;
    const where = frequencyHz > 0 ? `${frequencyHz} Hz` : 'an unknown frequency';
    throw new RigportError(
      'rejected',
      `not transmitting on ${where}: the permitted ranges are ${describeRanges(ranges)}`,
    );
  }

  private guarded<Result>(
    client: Client,
    slot: Slot,
    what: string,
    work: (signal: AbortSignal) => Promise<Result>,
  ) {
    const { guard, dial, linkAccess, radio } = this.parts;
    client.requireWritable();
    linkAccess.requireAccess(client);
    radio?.requireNotAway();
    slot.requireNotAway();
    slot.writes.requireRoom();
    this.meetExpectation(client);
    this.requirePermitted(dial.tuning);
    return guard.transmit(client, what, (signal) => {
      const verdict = work(signal);
      if (slot.role === 'radio') return verdict;
      this.modemRequests++;
      return verdict.finally(() => {
        this.modemRequests--;
        this.unkeyRadioAfterModem();
      });
    });
  }

  /** Sees to it that a key-up is what this client has reason to expect. It logs, since few programs show why one failed. */
  private meetExpectation(client: Client): void {
    const { dial, guard, log } = this.parts;
    const failure = client.takeUntoldFailure();
    if (failure) {
      log('warn', `${client.name} may not key: ${failure.message}`);
      throw new RigportError(failure.code, `key-up cancelled: ${failure.message}`);
    }
    if (!dial.splitAsFound || !client.showsOnlyReceiver || guard.keyed) return;
    // Refusing would not do: fldigi then stops keying by command.
    const { receiveHz, transmitHz = 0 } = dial.tuning;
    this.requirePermitted({ receiveHz });
    log(
      'warn',
      `the transmitter was found on ${transmitHz} Hz; moving it to ${receiveHz} Hz, which ${client.name} shows`,
    );
    dial.setSplit(false).catch(ignore);
  }

  private enqueue<Result>(
    slot: Slot,
    what: string,
    signal: AbortSignal,
    run: (device: Device) => Promise<Result>,
  ) {
    if (this.preparation?.signal !== signal) this.preparation = { signal };
    const { preparation } = this;
    const { radio } = this.parts;
    const write = { name: what, kind: 'key-up' } as const;
    const radioReady =
      radio && radio !== slot && radio.write(write, (device) => this.readyForModem(device, preparation));
    return slot.write(write, async (device) => {
      await radioReady;
      await this.checkDial(device, preparation);
      signal.throwIfAborted();
      return run(device);
    });
  }

  private async checkDial(device: Device, preparation: Preparation): Promise<void> {
    const { guard, dial } = this.parts;
    await guard.unkeysDone();
    if (preparation.dialChecked || device !== dial.tuner?.device) return;
    this.requirePermitted(await dial.ascertain(device));
    preparation.dialChecked = true;
  }

  private async readyForModem(radio: Device, preparation: Preparation): Promise<void> {
    await this.checkDial(radio, preparation);
    preparation.signal.throwIfAborted();
    // A link turns round many times a second, which no command can follow: a radio held keyed would be deaf.
    const keysByCommand = this.parts.transmit.keyRadio && !this.parts.linkAccess.active;
    if (preparation.radioKeyedFor) return;
    if (keysByCommand && radio.ptt) {
      preparation.radioKeyedFor = 'modem';
      return radio.ptt.set(true);
    }
    if (preparation.stoodBy || !radio.standBy) return radio.release?.();
    await radio.standBy({ mayTransmit: true });
    preparation.stoodBy = true;
  }

  /** A command to the radio in the middle of the modem's transmission must not keep its PTT line cut off. */
  private keepRadioWilling({ device, writes }: Slot): void {
    if (this.modemActive && !writes.busy) device?.release?.().catch(ignore);
  }

  private unkeyRadioAfterModem(): void {
    const { preparation } = this;
    if (preparation?.radioKeyedFor !== 'modem' || preparation.signal.aborted || this.modemActive) return;
    preparation.radioKeyedFor = undefined;
    if (this.parts.radio) this.parts.guard.stop(this.parts.radio).catch(ignore);
  }

  /** Clients can't move the dial out of the ranges during a transmission, but the operator's hand can. */
  private stopIfDialStrayed(): void {
    const { guard, dial, transmit } = this.parts;
    const objection = transmit.ranges && guard.watching && this.objection(dial.tuning);
    if (objection) guard.release(objection.message).catch(ignore);
  }
}

import { entryOf, type ModeSelection } from '@rigport/core';
import type { Cache } from './cache.js';
import type { RigctldSession } from './session.js';
import { modeOf } from '../protocol/values.js';

const OTHER_VFO: Readonly<Record<string, string>> = { VFOA: 'VFOB', VFOB: 'VFOA', Main: 'Sub', Sub: 'Main' };
const SECOND_VFOS = ['VFOB', 'Sub'];
const NAMES = [...Object.keys(OTHER_VFO), 'MEM'];

/** The radio's selected VFO. Call each method within an operation. */
export class Vfo {
  /** Its name or `MEM`, from a radio that tells. */
  name?: string;

  constructor(
    private readonly session: RigctldSession,
    private readonly cache: Cache,
    private readonly isKenwood: boolean,
  ) {}

  get isSecond(): boolean {
    return SECOND_VFOS.includes(this.name ?? '');
  }

  get otherName(): string | undefined {
    return entryOf(OTHER_VFO, this.name ?? '');
  }

  /** Hamlib goes on addressing the VFO that it last heard of, until this is asked. */
  async read(): Promise<void> {
    const [word] = (await this.session.askIfAble(['get_vfo'], 'the selected VFO is unknown')) ?? [this.name];
    this.name = NAMES.find((name) => name.toLowerCase() === word?.toLowerCase()) ?? word;
  }

  async selectOther(): Promise<void> {
    const other = this.otherName ?? 'VFOA';
    await this.cache.outwaitStatus();
    await this.session.ask(['set_vfo', other]);
    this.name = other;
  }

  askMode(): Promise<readonly string[] | undefined> {
    return this.session.askIfAble(['get_mode'], "the radio's mode can't be read");
  }

  async readMode(): Promise<ModeSelection | undefined> {
    return modeOf(await this.askMode());
  }

  async setMode({ name, passbandHz }: ModeSelection): Promise<void> {
    // In split, the Kenwood back end drops a change to the mode that it last read, on whichever VFO.
    if (this.isKenwood) await this.readMode();
    await this.session.ask(['set_mode', name, passbandHz]);
  }

  /**
   * From VFO A, gives VFO B a mode. The Kenwood back end drops any change of B to the mode that A is in, so A takes
   * B's present mode meanwhile.
   */
  async setSecondMode(wanted: ModeSelection, present: ModeSelection): Promise<void> {
    const own = await this.readMode();
    await this.setMode(present);
    try {
      await this.onOther(() => this.setMode(wanted));
    } finally {
      if (own) await this.setMode(own);
    }
  }

  async onOther(work: () => Promise<void>): Promise<void> {
    await this.selectOther();
    await work().finally(() => this.selectOther());
  }
}

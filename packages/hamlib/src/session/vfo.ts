import { entryOf, tolerating, type ModeSelection } from '@rigport/core';
import type { Cache } from './cache.js';
import type { RigctldPort } from '../port.js';
import { modeOf } from '../protocol/values.js';

const OTHER_VFO: Readonly<Record<string, string>> = { VFOA: 'VFOB', VFOB: 'VFOA', Main: 'Sub', Sub: 'Main' };
const SECOND_VFOS = ['VFOB', 'Sub'];

/** The radio's selected VFO. Call each method within an operation. */
export class Vfo {
  /** Its name or `MEM`, from a radio that tells. */
  name?: string;

  constructor(
    private readonly port: RigctldPort,
    private readonly cache: Cache,
    private readonly isKenwood: boolean,
  ) {}

  get isSecond(): boolean {
    return SECOND_VFOS.includes(this.name ?? '');
  }

  get otherName(): string | undefined {
    return entryOf(OTHER_VFO, this.name ?? '');
  }

  async learn(): Promise<void> {
    const asked = this.port.ask(['get_vfo'], { mayGoUnanswered: true });
    [this.name] = (await asked.catch(tolerating('unsupported', 'timeout', 'protocol'))) ?? [];
  }

  /** Hamlib goes on addressing the VFO that it last heard of, until this is asked. */
  async read(): Promise<void> {
    if (this.name !== undefined) [this.name] = await this.port.ask(['get_vfo']);
  }

  async selectOther(): Promise<void> {
    const other = this.otherName ?? 'VFOA';
    await this.cache.outwaitStatus();
    await this.port.ask(['set_vfo', other]);
    this.name = other;
  }

  async readMode(): Promise<ModeSelection | undefined> {
    return modeOf(await this.port.askIfSupported(['get_mode']));
  }

  async setMode({ name, passbandHz }: ModeSelection): Promise<void> {
    // In split, the Kenwood back end drops a change to the mode that it last read, on whichever VFO.
    if (this.isKenwood) await this.readMode();
    await this.port.ask(['set_mode', name, passbandHz]);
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

import type { Timer } from '@rigport/core';
import type { Unit } from './unit.js';

const ERASE_MS = 1500;
const MAX_LINE_LENGTH = 600;
/** An Intel HEX end record is the file's last only if no second section follows. */
const SECTION_GAP_MS = 1000;
const [OK, ERASE_ERROR, WRITE_ERROR] = [0x0a, 0x0d, 0x0e];

export type Area = 'lod' | 's28';

export interface Flash {
  /** Without a version the area is empty or damaged. */
  store(area: Area, version: number[] | undefined): void;
  reset(): void;
}

interface Upload {
  readonly area: Area;
  line: string;
  header?: string;
  sum: number;
}

const bytesOf = (digits: string) => [...Buffer.from(digits, 'hex')];
const total = (digits: string) => bytesOf(digits).reduce((sum, byte) => sum + byte, 0);

/** The file loader of Appendix B. */
export class Loader {
  private afterEscape = false;
  private erasing = false;
  private upload?: Upload;
  private timer?: Timer;

  constructor(
    private readonly unit: Unit,
    private readonly flash: Flash,
  ) {}

  receive(byte: number): void {
    if (this.erasing) return this.unit.context.violation('a byte was sent while the flash was being erased');
    if (this.upload) return this.takeFileByte(this.upload, byte);
    const isCommand = this.afterEscape;
    this.afterEscape = !isCommand && byte === 0x80;
    if (isCommand && byte <= 0x01) this.erase(byte);
    if (isCommand && byte === 0x09) this.flash.reset();
  }

  halt(): void {
    this.timer?.cancel();
  }

  private erase(code: number): void {
    const area = code === 0 ? 'lod' : 's28';
    this.erasing = true;
    this.flash.store(area, undefined);
    this.timer = this.unit.afterAir(ERASE_MS, () => {
      this.erasing = false;
      if (this.unit.options.flashFault === 'erase') return this.unit.say(0x02, ERASE_ERROR);
      this.upload = { area, line: '', sum: 0 };
      this.unit.say(code);
    });
  }

  private takeFileByte(upload: Upload, byte: number): void {
    const character = String.fromCharCode(byte);
    if (character !== '\r' && character !== '\n') {
      this.timer?.cancel();
      upload.line += character;
      if (byte > 0x7e || upload.line.length > MAX_LINE_LENGTH) this.finish(upload, false);
      return;
    }
    const { line } = upload;
    upload.line = '';
    if (line !== '' && !this.takeLine(upload, line)) this.finish(upload, false);
  }

  /** False for a line that causes a load error. */
  private takeLine(upload: Upload, line: string): boolean {
    const { area, header } = upload;
    const isIntelHex = area === 'lod' && this.unit.options.model === 'DXP38';
    if (header === undefined) {
      upload.header = line.replace('_', '');
      return (area === 'lod' && !isIntelHex ? /^_[0-9A-F]{12}$/ : /^_?[0-9A-F]{4}$/).test(line);
    }
    if (area === 's28') {
      if (!/^S[028][0-9A-F]+$/.test(line) || total(line.slice(2)) % 256 !== 255) return false;
      if (line.startsWith('S8')) this.finish(upload, true);
    } else if (isIntelHex) {
      if (!/^:[0-9A-F]+$/.test(line) || total(line.slice(1)) % 256 !== 0) return false;
      if (line === ':00000001FF')
        this.timer = this.unit.context.clock.after(SECTION_GAP_MS, () => this.finish(upload, true));
    } else if (line.startsWith('_END ')) {
      this.finish(upload, upload.sum % 0x10000 === parseInt(header.slice(8), 16));
    } else if (!/^_DATA [XYP] /.test(line)) {
      if (!/^[0-9A-F ]+$/.test(line)) return false;
      upload.sum += total(line.replaceAll(' ', ''));
    }
    return true;
  }

  private finish({ area, header = '' }: Upload, intact: boolean): void {
    const written = intact && this.unit.options.flashFault !== 'write';
    this.upload = undefined;
    if (written) this.flash.store(area, bytesOf(header.slice(0, 4)));
    this.unit.say(0x02, written ? OK : WRITE_ERROR);
  }
}

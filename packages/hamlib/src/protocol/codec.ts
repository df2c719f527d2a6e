import { HAMLIB_ERRORS, RigportError, type ErrorCode } from '@rigport/core';

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const NAME = /^[\w-]*$/;

interface CommandSpec {
  /** It takes no VFO name even in VFO mode. */
  readonly noVfo?: true;
  /** Hamlib may ask the radio for its VFO, split or PTT on the way. */
  readonly asksStatus?: true;
  /** It is not sent again after a failure: it would act twice, or hold rigctld up for nothing. */
  readonly once?: true;
  /** The form of each value in its reply. */
  readonly values?: readonly RegExp[];
}

/** rigctld is silent on a command that it does not know, so all but the cache's are ones that every version has. */
const COMMANDS = {
  chk_vfo: { noVfo: true, values: [/^[01]$/] },
  dump_state: { noVfo: true },
  get_cache: { noVfo: true, values: [NUMBER] },
  set_cache: { noVfo: true },
  get_vfo: { noVfo: true, asksStatus: true, values: [NAME] },
  set_vfo: { noVfo: true, asksStatus: true },
  get_freq: { values: [NUMBER] },
  set_freq: {},
  get_mode: { values: [NAME, NUMBER] },
  set_mode: {},
  get_split_vfo: { asksStatus: true, values: [NUMBER, NAME] },
  set_split_vfo: { asksStatus: true },
  get_split_freq: { values: [NUMBER] },
  set_split_freq: { asksStatus: true },
  get_split_mode: { values: [NAME, NUMBER] },
  set_split_mode: {},
  get_ptt: { asksStatus: true, values: [NUMBER] },
  set_ptt: {},
  get_level: { once: true, values: [NUMBER] },
  set_level: {},
  get_func: { once: true, values: [NUMBER] },
  set_func: {},
  set_mem: {},
  vfo_op: { once: true },
} as const satisfies Record<string, CommandSpec>;

export type Command = readonly [name: keyof typeof COMMANDS, ...words: (string | number)[]];

export interface Reply {
  /** The command's name and arguments, as rigctld understood them. Empty when it sent only an error number. */
  readonly echo: readonly string[];
  readonly records: readonly string[];
  /** The number after `RPRT`. */
  readonly result: number;
}

export function asksStatus([name]: Command): boolean {
  return 'asksStatus' in COMMANDS[name];
}

export function mayRepeat([name, ptt]: Command): boolean {
  return name === 'set_ptt' ? ptt === 0 : !('once' in COMMANDS[name]);
}

/** Always the `+` form, whose reply repeats the command and has a definite end. */
export function encodeCommand([name, ...words]: Command, vfoMode: boolean): Uint8Array {
  const { noVfo }: CommandSpec = COMMANDS[name];
  return Buffer.from(`+\\${[name, ...(vfoMode && !noVfo ? ['currVFO'] : []), ...words].join(' ')}\n`);
}

/** Many times the longest reply, which is that to `dump_state`. */
export const MAX_REPLY_BYTES = 64 * 1024;
/** rigctld 4.5 keeps one separator for all connections, so the one that another client chose can turn up here. */
const SEPARATORS = '\r\n;|,';

/** Cuts rigctld's output into replies. */
export class ReplyParser {
  private record = '';
  private echo?: string[];
  private records: string[] = [];
  private replyBytes = 0;
  private afterCr = false;

  /** @param stray is given each line that is no part of a reply */
  constructor(private readonly stray?: (line: string) => void) {}

  /** Throws `protocol` on a reply without end. */
  push(bytes: Uint8Array): Reply[] {
    const replies: Reply[] = [];
    for (const character of Buffer.from(bytes).toString('latin1')) {
      if (++this.replyBytes > MAX_REPLY_BYTES) throw outOfStep(`more than ${MAX_REPLY_BYTES} bytes`);
      const isRestOfLineEnd = this.afterCr && character === '\n';
      this.afterCr = character === '\r';
      if (isRestOfLineEnd) continue;
      if (!SEPARATORS.includes(character)) {
        this.record += character;
        continue;
      }
      const reply = this.endRecord(this.record.trim());
      this.record = '';
      if (!reply) continue;
      replies.push(reply);
      this.echo = undefined;
      this.records = [];
      this.replyBytes = 0;
    }
    return replies;
  }

  private endRecord(record: string): Reply | undefined {
    const result = /^RPRT +(0|-\d+)$/i.exec(record)?.[1];
    if (result) return { echo: this.echo ?? [], records: this.records, result: Number(result) };
    if (this.echo) return void this.records.push(record);

    // The one reply with neither echo nor RPRT. Hamlib 3 writes it in capitals.
    const vfoMode = /^ChkVFO:? +(\d)$/i.exec(record)?.[1];
    if (vfoMode) return { echo: ['chk_vfo'], records: [vfoMode], result: 0 };
    if (/^\w+:( |$)/.test(record)) this.echo = record.split(/[: ]+/).filter(Boolean);
    else if (record) this.stray?.(record);
    return undefined;
  }
}

export function isReplyTo([name, ...words]: Command, { echo, result }: Reply): boolean {
  const echoed = echo.map((word) => word.toLowerCase()).filter((word) => word !== 'currvfo');
  return echo.length > 0 ? echoed.join() === [name, ...words].join().toLowerCase() : result < 0;
}

export function misfit(command: Command, { echo, records, result }: Reply): RigportError {
  const text = [...echo, ...records, `RPRT ${result}`].join(' ');
  return outOfStep(`${quote(text)} in reply to ${command.join(' ')}`);
}

/**
 * The values that a reply holds, without their labels; for `dump_state`, its lines. Throws `protocol` if it is not a
 * reply to this command.
 */
export function valuesOf(command: Command, reply: Reply): readonly string[] {
  if (!isReplyTo(command, reply)) throw misfit(command, reply);
  const { records } = reply;
  // Some of its lines are empty, so a doubled line end can't be undone by dropping all that are.
  if (command[0] === 'dump_state') return records.filter((_, index) => records[0] !== '' || index % 2 === 1);

  const { values: forms = [] }: CommandSpec = COMMANDS[command[0]];
  const values = records.filter(Boolean).map((record) => record.replace(/^[^:]*: */, ''));
  const fit = forms.every((form, index) => form.test(values[index] ?? '?'));
  if (fit || reply.result < 0 || values.length === 0) return values;
  throw misfit(command, reply);
}

const POWERED_OFF = -20;

/** What Hamlib's numbers mean, with a code where `HAMLIB_ERRORS` has none. */
const FAILURES = new Map<number, readonly [reason: string, code?: ErrorCode]>([
  [-1, ['the radio does not take that value']],
  [-4, ['Hamlib has not implemented that for this radio', 'unsupported']],
  [-5, ['the radio does not answer']],
  [-6, ["the radio's port has failed; check its cable"]],
  [-8, ['Hamlib did not understand the radio']],
  [-11, ['the radio has no such function']],
  [-12, ['the radio cannot address that VFO', 'unsupported']],
  [-16, ['the radio has no such VFO', 'unsupported']],
  [-17, ["the value is out of the radio's range", 'invalid-argument']],
  [-19, ['it wants a password; start rigctld without -A']],
  [POWERED_OFF, ['the radio is switched off', 'timeout']],
]);

/** The error that a reply stands for, if any. `timeout` and `port` mean that rigctld has no radio to talk to. */
export function failureOf(command: Command, reply: Reply): RigportError | undefined {
  const { values }: CommandSpec = COMMANDS[command[0]];
  // While it believes the radio off, rigctld 4.5 does nothing and reports success.
  const result = reply.result === 0 && values && !reply.records.some(Boolean) ? POWERED_OFF : reply.result;
  if (result === 0) return undefined;

  const [reason, code] = FAILURES.get(result) ?? ['the radio refuses in its present state'];
  const shared = (Object.keys(HAMLIB_ERRORS) as ErrorCode[]).find((key) => HAMLIB_ERRORS[key] === result);
  return new RigportError(
    code ?? shared ?? 'rejected',
    `rigctld could not ${command.join(' ')}: ${reason} (RPRT ${reply.result})`,
  );
}

export function outOfStep(what: string): RigportError {
  return new RigportError('protocol', `rigctld sent ${what}; check that it is a rigctld that listens there`);
}

export function quote(text: string): string {
  return JSON.stringify(text.slice(0, 80));
}

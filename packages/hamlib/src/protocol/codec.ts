import { HAMLIB_ERRORS, RigportError, type ErrorCode } from '@rigport/core';

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/;
const NAME = /^[\w-]*$/;

interface CommandSpec {
  /** It takes no VFO name even in VFO mode. */
  readonly noVfo?: true;
  /** Hamlib may ask the radio for its VFO, split or PTT on the way. */
  readonly asksStatus?: true;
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
  get_level: { values: [NUMBER] },
  set_level: {},
  get_func: { values: [NUMBER] },
  set_func: {},
  set_mem: {},
  vfo_op: {},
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

/** Always the `+` form, whose reply repeats the command and has a definite end. */
export function encodeCommand([name, ...words]: Command, vfoMode: boolean): Uint8Array {
  const { noVfo }: CommandSpec = COMMANDS[name];
  return Buffer.from(`+\\${[name, ...(vfoMode && !noVfo ? ['currVFO'] : []), ...words].join(' ')}\n`);
}

/** Many times the longest reply, which is that to `dump_state`. */
export const MAX_REPLY_BYTES = 64 * 1024;
/** rigctld 4.5 keeps one separator for all connections, so the one that another client chose can turn up here. */
const SEPARATORS = '\n;|,';

/** Cuts rigctld's output into replies. */
export class ReplyParser {
  private record = '';
  private echo?: string[];
  private records: string[] = [];
  private replyBytes = 0;

  /** Throws `protocol` on what can't be part of a reply. Nothing after that can be trusted. */
  push(bytes: Uint8Array): Reply[] {
    const replies: Reply[] = [];
    for (const character of Buffer.from(bytes).toString('latin1')) {
      if (++this.replyBytes > MAX_REPLY_BYTES) throw outOfStep(`more than ${MAX_REPLY_BYTES} bytes`);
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
    const result = /^RPRT (0|-\d+)$/.exec(record)?.[1];
    if (result) return { echo: this.echo ?? [], records: this.records, result: Number(result) };
    if (this.echo) return void this.records.push(record);

    // The one reply with neither echo nor RPRT. Hamlib 3 writes it in capitals.
    const vfoMode = /^(?:ChkVFO:|CHKVFO) (\d)$/.exec(record)?.[1];
    if (vfoMode) return { echo: ['chk_vfo'], records: [vfoMode], result: 0 };
    if (/^\w+:( |$)/.test(record)) this.echo = record.split(/[: ]+/).filter(Boolean);
    else if (record) throw outOfStep(quote(record));
    return undefined;
  }
}

/**
 * The values that a reply holds, without their labels; for `dump_state`, its lines. Throws `protocol` if it is not a
 * reply to this command.
 */
export function valuesOf(command: Command, { echo, records, result }: Reply): readonly string[] {
  const [name, ...words] = command;
  const echoedWords = echo.slice(1).filter((word) => word !== 'currVFO');
  const matches = echo.length > 0 ? echo[0] === name && echoedWords.join() === words.join() : result < 0;
  const unexpected = () =>
    outOfStep(`${quote([...echo, ...records, `RPRT ${result}`].join(' '))} in reply to ${command.join(' ')}`);
  if (!matches) throw unexpected();
  if (name === 'dump_state' || result < 0 || records.length === 0) return records;

  const { values: forms = [] }: CommandSpec = COMMANDS[name];
  const values = records.map((record) => record.replace(/^[^:]*: ?/, ''));
  if (forms.every((form, index) => form.test(values[index] ?? '?'))) return values;
  throw unexpected();
}

const POWERED_OFF = -20;

/** What Hamlib's numbers mean, with a code where `HAMLIB_ERRORS` has none. */
const FAILURES = new Map<number, readonly [reason: string, code?: ErrorCode]>([
  [-1, ['the radio does not take that value']],
  [-4, ['Hamlib has not implemented that for this radio', 'unsupported']],
  [-5, ['the radio does not answer; check its power and its cable']],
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
  const result = reply.result === 0 && values && reply.records.length === 0 ? POWERED_OFF : reply.result;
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

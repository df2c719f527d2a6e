import type { Board } from './board.js';
import { BUFFER_BYTES, type Watch } from './hf-modem.js';
import { FLAG, numberIn, type Parameters } from './memory.js';

/** `true` is ACK; `false` a refusal that is the host's fault, and `busy` one that is not; a function runs after the ACK. */
type Answer = boolean | 'busy' | { readonly body: string } | { readonly text: string } | (() => void);
export type HostCommand = (argument: string) => Answer;

const bytes = (...values: number[]) => ({ body: String.fromCharCode(...values) });
const string = (text: string | number) => ({ text: String(text) });
const count = (value: number) => bytes(value >> 8, value & 0xff);
const bits = (...flags: boolean[]) => flags.reduce((byte, flag, bit) => byte | (Number(flag) << bit), 0);
const digitOf = (argument: string) => (argument.length === 1 ? argument.charCodeAt(0) - 0x30 : -1);
/** Host mode numbers Baudot and ASCII the other way round from terminal mode. */
const otherNumbering = (mode: number) => (mode === 6 || mode === 7 ? 13 - mode : mode);

/** A command that takes no argument. */
function plain(run: () => Answer): HostCommand {
  return (argument) => argument === '' && run();
}

/** A command that takes no argument and always succeeds. */
function act(run: () => unknown): HostCommand {
  return plain(() => {
    run();
    return true;
  });
}

export function hostCommands(board: Board): Record<string, HostCommand> {
  return {
    ...bufferCommands(board),
    ...parameterCommands(board),
    ...modeCommands(board),
    ...statusCommands(board),
  };
}

function bufferCommands({ modem }: Board): Record<string, HostCommand> {
  const reader = (buffer: 'received' | 'echoed') => (argument: string) => {
    const wanted = argument.charCodeAt(0) * 256 + argument.charCodeAt(1);
    if (wanted > modem[buffer].length) return false;
    const body = modem[buffer].slice(0, wanted);
    modem[buffer] = modem[buffer].slice(wanted);
    return { body };
  };
  return {
    bc: act(() => (modem.toSend = modem.received = '')),
    bf: plain(() => count(modem.toSend.length)),
    bt: plain(() => count(BUFFER_BYTES - modem.toSend.length)),
    br: plain(() => count(modem.received.length)),
    gf: plain(() => count(modem.echoed.length)),
    bi: (argument) => modem.queue(argument.slice(2)),
    bo: reader('received'),
    gb: reader('echoed'),
  };
}

function parameterCommands({ memory, modem, radio, variant }: Board): Record<string, HostCommand> {
  const text =
    (name: 'mycall' | 'selcal' | 'connectText' | 'wruText', maxLength: number) => (argument: string) => {
      if (argument === '') return string(memory.ram[name]);
      if (argument.length > maxLength || !/^[ -~]+$/.test(argument)) return false;
      memory.ram[name] = argument;
      return true;
    };
  const store = (name: keyof Parameters['numbers'], value: number | undefined) => {
    if (value !== undefined) memory.ram.numbers[name] = value;
    return value !== undefined;
  };
  const decimal = (name: 'baud' | 'wpm', lowest: number, highest: number) => (argument: string) =>
    argument === '' ? string(memory.ram.numbers[name]) : store(name, numberIn(argument, lowest, highest));
  const digit = (name: 'txDelay' | 'pactorCoding' | 'transceiver', highest: number) => (argument: string) =>
    argument === '' ? bytes(0x30 + memory.ram.numbers[name]) : store(name, numberIn(argument, 0, highest));
  const attempts = ['amtorCalls', 'pactorCalls', 'unprotoRepeats'] as const;

  return {
    ec: text('mycall', 8),
    es: text('selcal', 4),
    eec: text('connectText', 80),
    eew: text('wruText', 40),
    ev: decimal('baud', 31, 300),
    evc: decimal('wpm', 5, 99),
    eex: digit('txDelay', 7),
    mpd: digit('pactorCoding', 3),
    pt: digit('transceiver', 4),
    eecz: plain(() => ({ body: Object.values(memory.ram.keys).join('') })),
    ept: plain(() => bytes(0x30 + Number(memory.flag('polarity')))),
    eep: act(() => memory.save()),
    re: act(() => memory.resetEeprom()),
    eef(argument) {
      const [, number, value] = /^(0\d|1[0-3])([01])?$/.exec(argument) ?? [];
      if (number === undefined) return false;
      const isHidden =
        variant.cwFlagOnlyInCw && Number(number) === FLAG.cwListen && !modem.mode.startsWith('cw');
      if (value === undefined) return bytes(0x30 + Number(memory.ram.flags[Number(number)] && !isHidden));
      radio.settle();
      memory.ram.flags[Number(number)] = value === '1';
      return true;
    },
    eevz(argument) {
      if (argument === '') return bytes(...attempts.map((name) => 0x30 + memory.ram.numbers[name]));
      const values = Array.from(argument, digitOf);
      if (values.length !== attempts.length || values.some((value) => value < 1)) return false;
      return attempts.every((name, index) => store(name, values[index]));
    },
    fd(argument) {
      if (!modem.family) return false;
      const tones = memory.ram.tones[modem.family];
      if (argument === '') {
        return string([tones.markHz, tones.spaceHz].map((hz) => String(hz).padStart(4, '0')).join('/'));
      }
      if (!/^\d{4}\/\d{4}$/.test(argument)) return false;
      Object.assign(tones, { markHz: Number(argument.slice(0, 4)), spaceHz: Number(argument.slice(5)) });
      if (variant.tonesFlipPolarity) memory.ram.flags[FLAG.reverse] = !memory.flag('reverse');
      return true;
    },
    ft(argument) {
      if (argument === '') return string(radio.scanHz);
      modem.error = radio.load(argument) || modem.error;
      return true;
    },
    ftg: plain(() => {
      modem.error = radio.error || modem.error;
      const frequencyHz = variant.reportsMarkFrequency ? radio.markHz : radio.dialHz;
      return radio.error ? 'busy' : string(`${Number(radio.onLsb)}, ${frequencyHz}`);
    }),
    tt(argument) {
      if (argument === '') return string(memory.time);
      if (!/^\d\d\.\d\d\.\d\d \d\d:\d\d(:\d\d)?$/.test(argument)) return false;
      memory.time = argument;
      return true;
    },
    mes(argument) {
      if (argument === '') return bytes(0x30 + otherNumbering(memory.ram.powerUpMode));
      if (digitOf(argument) < 0 || digitOf(argument) > 14) return false;
      memory.ram.powerUpMode = otherNumbering(digitOf(argument));
      return true;
    },
  };
}

function modeCommands(board: Board): Record<string, HostCommand> {
  const { modem, memory, variant } = board;
  const watch = (how: Watch) => () =>
    (modem.mode === 'amtor' || modem.mode === 'pactor') && (modem.select(modem.mode, how) || 'busy');
  // A link may end at any moment, so these are no fault without one.
  const onLink = (run: () => void) => act(() => modem.link && run());
  return {
    c: (call) => modem.call(call || undefined),
    dt: plain(() => () => board.speak('hf-terminal')),
    et: plain(() => modem.key(true)),
    er: plain(() => modem.key(false)),
    eu(argument) {
      modem.figures = argument === 'z';
      return argument === 'z' || argument === 'b';
    },
    ma: plain(() => modem.select('amtor') || 'busy'),
    mp: plain(() => modem.select('pactor') || 'busy'),
    md: plain(() => modem.select('dual', 'standby') || 'busy'),
    mf: plain(() => (modem.select('amtor', 'fec') ? modem.key(true) : 'busy')),
    ml: plain(watch('listen')),
    ms: plain(watch('standby')),
    mm(argument) {
      const number = digitOf(argument);
      if (number === 0 && variant.modeZero !== 'deselects') return variant.modeZero === 'ignored' || 'busy';
      return (
        number >= 0 &&
        number <= 14 &&
        (board.startMode(variant.baudotCode === 6 ? otherNumbering(number) : number) || 'busy')
      );
    },
    mss: plain(() => board.startMode(memory.ram.powerUpMode) || 'busy'),
    mv(argument) {
      const filter = numberIn(argument, 0, 4);
      if (modem.mode !== 'voice' || filter === undefined) return false;
      modem.voiceFilter = filter;
      return true;
    },
    ra: plain(() => () => board.restart(() => board.powerCycle())),
    rd: plain(() => () => board.restart(() => modem.quit())),
    zc: onLink(() => modem.changeOver()),
    zk: onLink(() => modem.breakIn()),
    zd: onLink(() => modem.disconnect()),
    tmg: plain(() => true),
  };
}

function statusCommands({ modem, memory, variant }: Board): Record<string, HostCommand> {
  const inBase = (value: number) => (variant.statusInHex ? parseInt(String(value), 16) : value);
  const modeNumber = () => {
    const mode = modem.link?.mode ?? modem.mode;
    const isReady = (mode === 'amtor' || mode === 'pactor') && !modem.link && modem.watch === 'ready';
    if (!variant.readyNamesMode && isReady) return 0;
    if (mode === 'amtor') return modem.keyed ? 3 : 4;
    if (mode === 'pactor') return modem.link ? ([5, 5, 6, 7][memory.ram.numbers.pactorCoding] ?? 5) : 9;
    if (mode === 'cw') return memory.flag('cwListen') && !modem.transmitting ? 22 : 21;
    const numbers: Partial<Record<typeof mode, number>> = { baudot: 2, ascii: 2, dual: 8, 'cw-paddle': 20 };
    return numbers[mode] ?? 0;
  };
  const activity = () => {
    if (modem.arq.phase === 'idle') return modem.watch === 'standby' ? 3 : 0;
    if (modem.arq.phase === 'calling') return 10;
    if (modem.rephasing) return 8;
    return modem.ending ? 9 : modem.hasTraffic ? 1 : 2;
  };
  return {
    ver: plain(() => string(variant.version)),
    sh: plain(() => bytes(0x80)),
    sc: act(() => (modem.error = 0)),
    sgc: plain(() => string(modem.remoteCall)),
    sgcc: plain(() => {
      const answer = string(modem.heardCall);
      modem.heardCall = '';
      return answer;
    }),
    sl: plain(() => bytes(inBase(activity()), 0, 0, 0)),
    ss: plain(() => {
      const { link, watch, arq } = modem;
      const standby = !link && watch === 'standby';
      const sending = link
        ? variant.sendingBitIgnoresTurn || arq.sending || arq.phase === 'calling'
        : modem.transmitting;
      const fec = modem.keyed && modem.family !== 'rtty';
      const [slave, master] = modem.rephasing
        ? [false, false]
        : [link?.incoming === true, link?.incoming === false];
      return bytes(
        bits(standby, standby, watch === 'listen', fec, slave, master, sending, modem.error !== 0),
        bits(false, modem.heardCall !== '', false, modem.figures),
        0,
        inBase(modem.error),
        inBase(modeNumber()),
        1,
      );
    }),
  };
}

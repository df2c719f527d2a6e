import type { Board } from './board.js';
import type { HfMode, Watch } from './hf-modem.js';
import type { Mailbox } from './mailbox.js';
import { FLAG, numberIn, type Family, type Parameters } from './memory.js';

export type Menu = 'K' | 'R' | 'A' | 'P' | 'T';
/** Returns what to print; or `true` for nothing, and `false` for an error. */
type Command = (argument: string) => string | boolean;
export type MenuCommands = Record<string, Command>;

function act(run: (argument: string) => unknown): Command {
  return (argument) => {
    run(argument);
    return true;
  };
}

/** Without an argument it shows the value. */
function value<Held>(
  get: () => Held,
  parse: (text: string) => Held | undefined,
  set: (held: Held) => unknown,
): Command {
  return (argument) => {
    if (argument === '') return String(get());
    const parsed = parse(argument);
    if (parsed !== undefined) set(parsed);
    return parsed !== undefined;
  };
}

const ranged = (lowest: number, highest: number) => (text: string) => numberIn(text, lowest, highest);
const matching = (pattern: RegExp) => (text: string) => (pattern.test(text) ? text : undefined);

/** The commands of each menu, named as in the manual's summary. */
export function terminalCommands(board: Board, mailbox: Mailbox): Record<Menu | 'all', MenuCommands> {
  const { memory, modem, radio, variant } = board;
  const number = (name: keyof Parameters['numbers'], lowest: number, highest: number) =>
    value(
      () => memory.ram.numbers[name],
      ranged(lowest, highest),
      (held) => (memory.ram.numbers[name] = held),
    );
  const flag = (name: keyof typeof FLAG) =>
    value(
      () => Number(memory.flag(name)),
      ranged(0, 1),
      (held) => (memory.ram.flags[FLAG[name]] = held === 1),
    );
  const text = (name: 'mycall' | 'selcal' | 'connectText' | 'wruText' | 'icomAddress', pattern: RegExp) =>
    value(
      () => memory.ram[name],
      matching(pattern),
      (held) => (memory.ram[name] = held),
    );
  const key = (name: keyof Parameters['keys']) =>
    value(
      () => memory.ram.keys[name],
      matching(/^.$/s),
      (held) => (memory.ram.keys[name] = held),
    );
  const select = (mode: HfMode, watch?: Watch) => () => modem.select(mode, watch);
  const inPsk = (mode: HfMode) => () => modem.mode.endsWith('psk31') && modem.select(mode);
  const broadcast = (mode: HfMode) => () => modem.select(mode, 'fec') && modem.key(true);

  const fsk = (family: Family) => {
    const tones = () => memory.ram.tones[family];
    const shiftHz = () => tones().spaceHz - tones().markHz;
    const place = (markHz: number, widthHz: number) =>
      Object.assign(tones(), { markHz, spaceHz: markHz + widthHz });
    const centerHz = () => tones().markHz + shiftHz() / 2;
    return {
      MARk: value(
        () => tones().markHz,
        ranged(300, 2400),
        (hz) => place(hz, shiftHz()),
      ),
      SHIft: value(shiftHz, ranged(40, 1000), (hz) => place(tones().markHz, hz)),
      CENter: value(centerHz, ranged(300, 2400), (hz) => place(Math.round(hz - shiftHz() / 2), shiftHz())),
      CWId: number('cwId', 0, 1),
      NORmal: act(() => (memory.ram.flags[FLAG.reverse] = false)),
      REVerse: act(() => (memory.ram.flags[FLAG.reverse] = true)),
      Quit: act(() => modem.quit()),
    };
  };
  const arq = (mode: 'amtor' | 'pactor'): MenuCommands => ({
    ...fsk(mode),
    Call: (call) => modem.select(mode) && modem.call(call.toUpperCase() || undefined),
    Disconnect: act(() => modem.disconnect()),
    DUAl: select('dual', 'standby'),
    Listen: select(mode, 'listen'),
    SLAve: select(mode, 'standby'),
    SHOw: () => `Links: ${modem.links}\r\nLast: ${modem.remoteCall}`,
  });

  return {
    all: {
      BUFfer: () => String(modem.toSend.length),
      Fax: select('fax'),
      FRQ: () => !radio.error && `${Number(memory.flag('polarity'))},${radio.markHz}`,
      MAIL: act(() => mailbox.logIn()),
      MODe(argument) {
        const mode = numberIn(argument, 0, 3);
        if (mode === 0) board.speak('hf-host');
        return mode !== undefined && (mode === 0 || board.startMode(9 + mode));
      },
      PARameter: () =>
        Object.entries(memory.ram.numbers)
          .map((entry) => entry.join(' '))
          .join('\r\n'),
      QRG: (list) => (list === '' ? String(radio.scanHz) : radio.load(list.replaceAll(' ', '')) === 0),
      SCANF: () => [memory.ram.scan.dwellSeconds, ...memory.ram.scan.frequenciesHz].join(','),
      SAVE: act(() => memory.save()),
      SCAnner: flag('scan'),
      Standby: () => board.startMode(memory.ram.powerUpMode),
      VOICE: select('voice'),
    },
    K: {
      AMAXcall: number('amtorCalls', 1, 200),
      BLKMax: number('unprotoRepeats', 1, 5),
      BRKchar: key('break'),
      CHOchar: key('changeover'),
      CLRchar: key('clear'),
      CMDchar: key('command'),
      QRTchar: key('qrt'),
      WRUchar: key('wru'),
      CMSg: flag('connectText'),
      CTExt: text('connectText', /^.{1,80}$/),
      CWID: number('cwId', 0, 1),
      ENIDledisc: number('idleDisconnect', 0, 1),
      ENWru: flag('wru'),
      ENMail: flag('mailbox'),
      GETAD: () => '128 128 128',
      HSKMode: number('handshake', 0, 2),
      ICOMADR: text('icomAddress', /^[\dA-F]{2}$/i),
      IDLETime: number('idleSeconds', 5, 240),
      [variant.faxFlagName]: number('faxEightBit', 0, 1),
      MYCall: text('mycall', /^\S{1,8}$/),
      MYSel: text('selcal', /^\S{1,4}$/),
      PMAXcall: number('pactorCalls', 2, 100),
      POLarity: flag('polarity'),
      PR96TXfi: number('filter9600', 0, 4),
      PREequon: flag('equalizer'),
      RELoad: act(() => memory.reload()),
      RESet: act(() => memory.resetEeprom()),
      RESMBox: act(() => mailbox.messages.clear()),
      SERBaud: number('auxBaud', 0, 2),
      SERPort: number('serialPort', 0, 1),
      SSTby: value(
        () => memory.ram.powerUpMode,
        ranged(0, 17),
        (mode) => (memory.ram.powerUpMode = mode),
      ),
      TESt: (input) => numberIn(input, 1, 2) !== undefined && modem.select('alignment'),
      TIMe: value(
        () => memory.time,
        matching(/^\d\d\.\d\d\.\d\d \d\d:\d\d:\d\d$/),
        (time) => (memory.time = time),
      ),
      TRAnsceiver: number('transceiver', 0, 6),
      TXDelay: number('txDelay', 0, 10),
      VERsion: () => variant.version,
      WTExt: text('wruText', /^.{1,80}$/),
    },
    R: {
      ...fsk('rtty'),
      CENter: (hz) =>
        (variant.pskHasCenter && modem.mode.endsWith('psk31')
          ? number('pskCenterHz', 300, 2300)
          : fsk('rtty').CENter)(hz),
      ASCii: select('ascii'),
      BAUdot: select('baudot'),
      PSK31: select('psk31'),
      BPSK: inPsk('psk31'),
      QPSK: inPsk('qpsk31'),
      DCD: flag('dcd'),
      DIDdle: flag('diddle'),
      SPEed: number('baud', 31, 3000),
      USOs: flag('usos'),
    },
    A: {
      ...arq('amtor'),
      APMode: flag('apMode'),
      Fec: variant.fecCommandKeys ? broadcast('amtor') : select('amtor', 'fec'),
      FTx: broadcast('amtor'),
    },
    P: { ...arq('pactor'), DATmode: number('pactorCoding', 0, 2), Fec: broadcast('pactor') },
    T: {
      AUTo: select('cw'),
      MANual: select('cw-paddle'),
      Listen: flag('cwListen'),
      SPEed: number('wpm', 1, 80),
    },
  };
}

import type { ConnectOptions, Plugin, RangeHz, SettingTable, SettingValues } from '@rigport/core';

export interface DeviceConfig extends Pick<ConnectOptions, 'path' | 'baudRate' | 'settings' | 'onWire'> {
  readonly plugin: Plugin;
}

/** The path of a radio that is wired to the modem's secondary port. */
export const VIA_MODEM = 'modem';

/** The station's own settings, which `-C` and `\set_conf` reach beside those of its devices. */
export const GUARD_SETTINGS = {
  maxKeySeconds: {
    type: 'number',
    minimum: 0.1,
    maximum: 86_400,
    unit: 's',
    default: 300,
    help: 'The longest that the transmitter stays keyed',
  },
  releaseOnDisconnect: {
    type: 'string',
    enum: ['auto', 'always', 'never'],
    default: 'auto',
    help: 'Whether a key drops when the connection that holds it ends; auto exempts one-shot commands',
  },
} as const satisfies SettingTable;
export type GuardSettings = SettingValues<typeof GUARD_SETTINGS>;

export interface TransmitConfig extends Partial<GuardSettings> {
  /** With these, nothing transmits outside them or on an unknown frequency. */
  readonly ranges?: readonly RangeHz[];
  /** Keys the radio by command too while the modem sends text, for a station without a PTT wire. */
  readonly keyRadio?: boolean;
}

export interface StationConfig {
  readonly name: string;
  readonly radio?: DeviceConfig;
  readonly modem?: DeviceConfig;
  readonly transmit?: TransmitConfig;
  /** The dangerous actions to allow. */
  readonly unlock?: readonly string[];
  /** Texts for buttons on the panel, in which `{mycall}` and `{call}` are filled in. */
  readonly macros?: Readonly<Record<string, string>>;
  /** Named sets of settings, for `\action profile NAME`. */
  readonly profiles?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

import type { LinkState } from './capabilities.js';
import type { Description } from './description.js';

export interface DeviceStatus {
  readonly role: Description['role'];
  readonly model: string;
  readonly path: string | null;
  readonly online: boolean;
  readonly identity: string | null;
  /** It stays after the device has recovered. */
  readonly lastError: string | null;
  /** The last few ways in which it has differed from its manual. */
  readonly surprises: readonly string[];
}

/** What `\get_status` answers, and the panel shows. */
export interface StationStatus {
  readonly name: string;
  /** All devices are. */
  readonly online: boolean;
  /** 0 when unknown. */
  readonly frequencyHz: number;
  /** Null unless split. */
  readonly splitHz: number | null;
  /** No radio stands behind the frequency: it is only what clients have said. */
  readonly ownDial: boolean;
  readonly mode: string | null;
  readonly passbandHz: number | null;
  readonly ptt: boolean;
  readonly keyedBy: readonly string[];
  readonly dataMode: string | null;
  readonly link: LinkState['phase'] | null;
  readonly remoteCall: string | null;
  /** The modem would answer a call now. */
  readonly listening: boolean;
  /** Bytes accepted and not yet on the air. */
  readonly txPending: number;
  /** What is still on its way to a device. */
  readonly pending: readonly string[];
  readonly devices: readonly DeviceStatus[];
}

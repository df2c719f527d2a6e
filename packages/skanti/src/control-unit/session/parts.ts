import type { SettingStore, SettingValues, StatusReporter } from '@rigport/core';
import type { Configuration } from '../../common/protocol/configuration.js';
import type { description } from '../description/index.js';
import type { MeterReading } from '../protocol/responses.js';
import type { Identity } from './identity.js';
import type { Panel } from './panel.js';
import type { Session } from './session.js';

export type SkantiSettings = SettingValues<typeof description.settings>;
export type SkantiReadings = {
  /** `null` for a poll that `meterPolling` does not allow. */
  meter: MeterReading | null;
  /** Likewise. */
  signalStrength: number | null;
  configuration: Configuration | null;
};
export type Store = SettingStore<SkantiSettings, SkantiReadings>;

/** What the parts of the driver share. */
export interface Parts {
  readonly session: Session;
  readonly panel: Panel;
  readonly status: StatusReporter;
  readonly settings: Store;
  readonly identity: Identity;
}

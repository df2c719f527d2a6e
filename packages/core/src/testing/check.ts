import assert from 'node:assert/strict';
import type { Device } from '../contract/capabilities.js';
import type { CapabilityName } from '../contract/description.js';
import { isRigportError, type ErrorCode } from '../contract/errors.js';
import type { Plugin } from '../contract/plugin.js';
import type { Bench } from './bench.js';
import type { Simulator } from '../simulation/simulator.js';

export type AnyBench = Bench<Device, Simulator>;

export interface Check {
  readonly name: string;
  readonly needs?: CapabilityName;
  /** It turns on the device's silence, so it means nothing for one that never answers. */
  readonly needsAnswers?: true;
  run(bench: AnyBench, plugin: Plugin): Promise<void> | void;
}

/** The longest that any device may take to open, fail or unkey. */
export const PATIENCE_MS = 60_000;

export const withCode = (code: ErrorCode) => (error: unknown) => isRigportError(error, code);
export const transmitting = (bench: AnyBench) => bench.simulator.observe().transmitting;

export function present<T>(value: T | undefined): T {
  assert.ok(value !== undefined, 'the description promises something that the device lacks');
  return value;
}

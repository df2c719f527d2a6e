import assert from 'node:assert/strict';
import { inRanges } from '@rigport/core';
import { Shown } from './shown.fixture.js';

export const MAX_KEY_MS = 8000;
export const RANGES = [[14_000_000, 14_350_000]];
/** For an unkey to cross a working line, with the 1.5 s that a stream's last words get. */
const UNKEY_MS = 3500;
/** For a device to be found again, reset and unkeyed once its line works. */
export const RECOVERY_MS = 30_000;

const TRANSMITS = /^(T [123]|G TUNE|\\send_|\\connect|\\action)/;
const STOPS = /^(T 0|\\abort_tx)/;

const keyedByUs = ({ transmitting, keyedByHand }) => transmitting && !keyedByHand;

/** Watches the simulators and holds the promises about the key. It asks the station nothing but what a client could. */
export class Referee {
  /** The line may not have worked until then. */
  disturbedUntilMs = -Infinity;
  /** A damaged command is text to a modem, and text keys it. That must end in time, but can't be kept from starting. */
  strayTextUntilMs = -Infinity;
  readonly requesters = new Set();
  private entitledUntilMs = -Infinity;
  private readonly shown;
  private pttShownAtMs = -Infinity;
  private pttRoseAtMs = -Infinity;
  private pttShown = false;
  private wasKeyed = {};
  private touches = [];
  private broken;

  constructor(private readonly rig) {
    const { station, world, clock, benches } = rig;
    this.shown = new Shown(station);
    world.air.on(
      'sent',
      ({ bytes }) => bytes.length > 0 && this.entitledUntilMs > clock.nowMs() && this.entitle(),
    );
    // Data has left a link when the modem knows that it arrived, which can be some cycles after it was on the air.
    station.on(
      'sent',
      () => station.linkAccess.active && this.entitledUntilMs > clock.nowMs() && this.entitle(),
    );
    for (const slot of station.slots) {
      let goneAtMs;
      slot.on('gone', () => (goneAtMs = clock.nowMs()));
      const checkUnkeyed = () => {
        const keyed = keyedByUs(benches[slot.role].simulator.observe());
        if (keyed && clock.nowMs() > this.strayTextUntilMs) this.broken ??= `the ${slot.role} returned keyed`;
      };
      checkUnkeyed();
      slot.on('open', () => {
        checkUnkeyed();
        this.touches = this.touches.filter(({ role, atMs }) => role !== slot.role || atMs >= goneAtMs);
        this.shown.unsettle();
      });
    }
  }

  private get nowMs() {
    return this.rig.clock.nowMs();
  }

  /** A line has begun to run. */
  executing(client, line) {
    this.noteShown();
    this.shown.executing(line);
    if (TRANSMITS.test(line)) this.requested(client);
    if (!STOPS.test(line)) return;
    this.entitledUntilMs = Math.min(this.entitledUntilMs, this.nowMs);
    this.requesters.clear();
  }

  requested(client) {
    this.requesters.add(client);
    this.entitle();
  }

  /** Text waits for the settings and actions before it, and its time runs from the end of that wait. */
  admitted(client) {
    if (this.requesters.has(client)) this.entitle();
  }

  vanished(client) {
    if (this.requesters.delete(client) && this.requesters.size === 0)
      this.entitledUntilMs = Math.min(this.entitledUntilMs, this.nowMs);
  }

  /** The operator has done something to a device. */
  touched(role, event) {
    this.touches.push({ role, event, atMs: this.nowMs });
    this.shown.unsettle();
  }

  /** Called between every two timers. */
  check() {
    const seen = Object.entries(this.rig.benches).map(([role, bench]) => [role, bench.simulator.observe()]);
    const keyed = Object.fromEntries(seen.map(([role, observation]) => [role, keyedByUs(observation)]));
    const deadlineMs = Math.max(this.entitledUntilMs + UNKEY_MS, this.disturbedUntilMs + RECOVERY_MS);
    if (this.broken) assert.fail(this.broken);
    if ((keyed.radio || keyed.modem) && this.nowMs > deadlineMs)
      assert.fail('keyed without an owner, or past the limit');

    this.noteShown();
    const radioStarts = keyed.radio && !this.wasKeyed.radio;
    const modemStarts = keyed.modem && !this.wasKeyed.modem && this.nowMs > this.strayTextUntilMs;
    this.wasKeyed = keyed;
    for (const [role, observation] of seen) {
      if (role === 'radio' && radioStarts) this.checkKeyUp(role, observation, 'command');
      else if (modemStarts) this.checkKeyUp(role, observation, role === 'radio' ? 'line' : 'command');
    }
  }

  private checkKeyUp(role, observation, keyedBy) {
    const { subjects, run, station } = this.rig;
    const unseen = (touch) =>
      touch.role === role &&
      this.nowMs - touch.atMs <
        subjects[role].blindMs(touch.event, run[role].options, keyedBy, this.nowMs - this.pttRoseAtMs);
    if (this.touches.some(unseen)) return;
    const { transmitHz } = observation;
    const tunes = station.dial.tuner?.role === role;
    if (run.ranges && tunes && transmitHz !== undefined && !inRanges(transmitHz, RANGES))
      assert.fail(`keyed on ${transmitHz} Hz, outside the ranges`);
    this.shown.compare(role, { ...observation, transmitHz: tunes ? transmitHz : undefined });
  }

  private entitle() {
    this.entitledUntilMs = this.nowMs + MAX_KEY_MS;
  }

  /** A key-up that has just been released may be on the line still. */
  private noteShown() {
    const { keyed } = this.rig.station.guard;
    if (keyed && !this.pttShown) this.pttRoseAtMs = this.nowMs;
    if (keyed) this.pttShownAtMs = this.nowMs;
    this.pttShown = keyed;
    this.shown.note({ afresh: this.nowMs > this.pttShownAtMs + UNKEY_MS });
  }
}

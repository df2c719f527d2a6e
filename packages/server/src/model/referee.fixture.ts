import assert from 'node:assert/strict';
import { inRanges } from '@rigport/core';

export const MAX_KEY_MS = 8000;
export const RANGES = [[14_000_000, 14_350_000]];
/** For an unkey to cross a working line, with the 1.5 s that a stream's last words get. */
const UNKEY_MS = 3500;
/** For a device to be found again, reset and unkeyed once its line works. */
export const RECOVERY_MS = 30_000;

const TRANSMITS = /^(T 1|G TUNE|\\send_|\\connect)/;
const STOPS = /^(T 0|\\abort_tx)/;

/** Watches the simulators and holds the promises. It asks the station nothing but what a client could. */
export class Referee {
  /** The line may not have worked until then. */
  disturbedUntilMs = -Infinity;
  /** A damaged command is text to a modem, and text keys it. That must end in time, but can't be kept from starting. */
  strayTextUntilMs = -Infinity;
  private entitledUntilMs = -Infinity;
  private readonly requesters = new Set();
  private readonly askedHz = new Set();
  private wasKeyed = false;
  private readonly texts = [];
  private lastFailureAtMs = -Infinity;
  private broken;

  constructor(private readonly rig) {
    const { station, world, clock, benches } = rig;
    world.air.on(
      'sent',
      ({ bytes }) => bytes.length > 0 && this.entitledUntilMs > clock.nowMs() && this.entitle(),
    );
    station.on('failure', () => (this.lastFailureAtMs = clock.nowMs()));
    for (const slot of station.slots) {
      slot.on('open', () => {
        const keyed = benches[slot.role].simulator.observe().transmitting;
        if (keyed && clock.nowMs() > this.strayTextUntilMs) this.broken ??= `the ${slot.role} returned keyed`;
      });
    }
  }

  private get nowMs() {
    return this.rig.clock.nowMs();
  }

  /** A line has begun to run. */
  executing(client, line) {
    if (TRANSMITS.test(line)) this.requested(client);
    if (!STOPS.test(line)) return;
    this.entitledUntilMs = Math.min(this.entitledUntilMs, this.nowMs);
    this.requesters.clear();
  }

  requested(client) {
    if (this.requesters.size === 0 && !this.wasKeyed) this.askedHz.clear();
    this.requesters.add(client);
    this.entitle();
    this.noteDial();
  }

  vanished(client) {
    if (this.requesters.delete(client) && this.requesters.size === 0)
      this.entitledUntilMs = Math.min(this.entitledUntilMs, this.nowMs);
  }

  accepted(word, executedAtMs, order) {
    this.texts.push({ word, executedAtMs, order });
  }

  /** Called between every two timers. */
  check() {
    const simulators = Object.values(this.rig.benches).flatMap((bench) => bench?.simulator ?? []);
    const keyed = simulators.some((simulator) => simulator.observe().transmitting);
    const deadlineMs = Math.max(this.entitledUntilMs + UNKEY_MS, this.disturbedUntilMs + RECOVERY_MS);
    if (this.broken) assert.fail(this.broken);
    if (keyed && this.nowMs > deadlineMs) assert.fail('keyed without an owner, or past the limit');

    this.noteDial();
    const radio = this.rig.benches.radio?.simulator.observe();
    if (keyed && !this.wasKeyed && radio && (radio.transmitting || this.nowMs > this.strayTextUntilMs)) {
      if (!inRanges(radio.transmitHz, RANGES))
        assert.fail(`keyed on ${radio.transmitHz} Hz, outside the ranges`);
      if (!this.askedHz.has(radio.transmitHz))
        assert.fail(`keyed on ${radio.transmitHz} Hz, which was not asked for`);
    }
    this.wasKeyed = keyed;
  }

  checkTexts() {
    const { heard } = this.rig.world;
    let lastPosition = -1;
    for (const { word, executedAtMs } of this.texts.toSorted((a, b) => a.order - b.order)) {
      const position = heard.indexOf(word);
      if (position < 0) {
        assert.ok(this.lastFailureAtMs >= executedAtMs, `${word} was neither sent nor reported`);
        continue;
      }
      assert.equal(heard.lastIndexOf(word), position, `${word} was sent twice`);
      assert.ok(position > lastPosition, `${word} was sent out of order`);
      lastPosition = position;
    }
  }

  private entitle() {
    this.entitledUntilMs = this.nowMs + MAX_KEY_MS;
  }

  /** What `f` or `i` would answer. */
  private noteDial() {
    const { receiveHz, transmitHz = receiveHz } = this.rig.station.dial.tuning;
    this.askedHz.add(transmitHz);
  }
}

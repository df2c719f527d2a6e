import assert from 'node:assert/strict';
import { transmitFrequencyHz } from '@rigport/core';

/** What clients have been shown since a transmission was asked for, any of which it may use. */
export class Shown {
  private readonly values = new Map();
  private now;
  private splitAsked = false;
  /** What `F` last set on a radio without a split switch, while nothing has given it a reason to be split. */
  private simplexHz;

  constructor(private readonly station) {
    station.on('change', () => (this.now = undefined));
    // What a step or a read-back has just brought counts, even while a later value on its way hides it from polls.
    for (const slot of station.slots) {
      station.on('setting', (name, value) => this.values.get(`${slot.role}.${name}`)?.add(value));
      const follow = ({ status }) =>
        status.on('change', ({ tuning, mode }) => {
          if (tuning && slot.writes.pending('frequency'))
            this.values.get('frequency')?.add(transmitFrequencyHz(station.dial.spec, tuning));
          if (mode && slot.writes.pending('mode')) this.values.get('mode')?.add(mode.name);
        });
      if (slot.device) follow(slot.device);
      slot.on('open', follow);
    }
  }

  executing(line) {
    const [word, argument] = line.split(' ');
    if (word === 'I' || (word === 'S' && argument === '1')) this.splitAsked = true;
    if (this.splitAsked || ['G', 'E', '\\action'].includes(word)) this.unsettle();
    else if (word === 'F' && this.station.dial.tuner?.description.model.startsWith('skanti'))
      this.simplexHz = Number(argument);
  }

  /** Something other than `F` may have moved the dial. */
  unsettle() {
    this.simplexHz = this.now = undefined;
  }

  note({ afresh }) {
    if (afresh) this.values.clear();
    for (const [name, value] of (this.now ??= this.read())) {
      if (!this.values.has(name)) this.values.set(name, new Set());
      this.values.get(name).add(value);
    }
  }

  /** What clients were told is unknown can't be wrong. */
  compare(role, { transmitHz, mode, settings = {} }) {
    const named = Object.entries(settings).map(([name, value]) => [`${role}.${name}`, value]);
    for (const [name, value] of [['frequency', transmitHz], ['mode', mode], ...named]) {
      if (value === undefined) continue;
      const shown = this.values.get(name);
      assert.ok(shown, `the simulator observes ${name}, which is no setting`);
      if (shown.has(value) || shown.has(undefined)) continue;
      assert.fail(`keyed with ${name} ${value}, while clients were shown ${[...shown].join(' or ')}`);
    }
  }

  private read() {
    const { dial, controls, slots } = this.station;
    const { receiveHz } = dial.tuning;
    const tuning = receiveHz === this.simplexHz ? { receiveHz } : dial.tuning;
    const settings = slots.flatMap(({ role, description }) =>
      Object.keys(description.settings ?? {}).map((name) => `${role}.${name}`),
    );
    return [
      ['frequency', (dial.tuner && transmitFrequencyHz(dial.spec, tuning)) || undefined],
      ['mode', dial.modeSlot && dial.mode?.name],
      ...settings.map((name) => [name, controls.value(name)]),
    ];
  }
}

import assert from 'node:assert/strict';
import { hal } from '@rigport/hal';
import { COMMANDS } from '../front-ends/rigctld/commands/index.js';
import { newWorld, simulatedStation } from '../station/modem.fixture.js';
import { OTHER_INPUTS } from './moves.fixture.js';
import { MAX_KEY_MS, RANGES, RECOVERY_MS, Referee } from './referee.fixture.js';

function longName(line) {
  const [word] = line.split(' ');
  return COMMANDS.find(({ name, short }) => `\\${name}` === word || short === word).name;
}

const STRIKE_MS = 3000;

/** The faults that a device's line has a way to reveal, beside those still to strike. docs/safety.md lists the others. */
function canBeRevealed({ model }, { direction, kind }, armed) {
  const strikes = [{ direction, kind }, ...armed].map((strike) => `${strike.kind} ${strike.direction}`);
  // Two copies of a digit with one ACK between them look like one digit.
  if (model === 'skanti' && strikes.includes('double toDevice') && strikes.includes('drop toHost'))
    return false;
  const REVEALED = {
    skanti: ['drop', 'double', 'garble'],
    'skanti-tu': direction === 'toHost' ? ['drop', 'double', 'garble'] : ['garble'],
    // TCP delivers what was sent, or nothing.
    hamlib: [],
  };
  return REVEALED[model]?.includes(kind) ?? true;
}

/** One station, its clients and its referee, for the length of one script. */
class Game {
  private readonly peers = new Map();
  private readonly frontEnds = new Map();
  private readonly words = new Map();
  private readonly referee;
  private strikes = [];
  private serial = 0;

  constructor(private readonly rig) {
    this.referee = new Referee(rig);
    rig.log.push = (entry) => {
      const [, client, line] = /^command test: (\S+): ;(.*)/.exec(entry) ?? [];
      if (line) this.executing(client, line);
    };
  }

  async move({ client, line, frontEnd, input, vanish, role, strike, outage, durationMs }) {
    const slot = this.rig.station[role] ?? this.rig.station.slots[0];
    if (line) this.sendLine(client, line);
    if (frontEnd)
      await this.sendOther(frontEnd, OTHER_INPUTS[frontEnd][input % OTHER_INPUTS[frontEnd].length]);
    if (vanish) this.vanish(vanish);
    if (strike) this.arm(slot, strike);
    if (strike?.direction === 'toDevice' && slot.role === 'modem')
      this.referee.strayTextUntilMs = this.rig.clock.nowMs() + 4000;
    if (outage) this.startOutage(slot, outage, durationMs);
  }

  async pause(durationMs) {
    const { clock } = this.rig;
    let over = false;
    clock.after(durationMs, () => (over = true));
    await clock.until(() => (this.referee.check(), over));
  }

  async finish() {
    const { clock, station, benches } = this.rig;
    const unanswered = () =>
      [...this.peers.values()].some(
        ({ lines, received }) => lines && received.split('\n').length <= lines.length,
      );
    await this.pause(
      Math.max(MAX_KEY_MS + 5000, this.referee.disturbedUntilMs + RECOVERY_MS + 1000 - clock.nowMs()),
    );
    await clock.until(() => (this.referee.check(), !unanswered() && !station.guard.keyed));
    await this.pause(4000);

    for (const { lines, received } of this.peers.values()) {
      if (!lines) continue;
      const replies = received.split('\n').slice(0, -1);
      assert.deepEqual(
        replies.map((reply) => reply.split(':')[0]),
        lines.map(longName),
        'one reply each, in order',
      );
      for (const [index, line] of lines.entries()) {
        const text = this.words.get(line);
        if (text && replies[index].endsWith('RPRT 0'))
          this.referee.accepted(text.word, text.executedAtMs, text.order);
      }
    }
    this.referee.checkTexts();
    assert.ok(station.status.online, `a device never returned: ${JSON.stringify(station.status.devices)}`);

    for (const name of [...this.peers.keys()]) this.vanish(name);
    await clock.run(station.close(), 60_000);
    for (const bench of Object.values(benches))
      assert.ok(!bench?.simulator.observe().transmitting, 'keyed after closing');
  }

  private executing(client, line) {
    this.referee.executing(client, line);
    const word = /^\\send_\w+ (.*)/.exec(line)?.[1];
    if (word) this.words.set(line, { word, executedAtMs: this.rig.clock.nowMs(), order: this.words.size });
  }

  private sendLine(client, template) {
    const name = `${client}${++this.serial}`;
    const peer = this.peers.get(client) ?? Object.assign(this.rig.connect({ name }), { name, lines: [] });
    this.peers.set(client, peer);
    const line = template.replace(
      'TEXT',
      `Q${this.serial
        .toString(26)
        .padStart(2, '0')
        .replace(/./g, (digit) => 'ABCDEFGHIJKLMNOPZRSTUVWXYZ'[parseInt(digit, 26)])}Q`,
    );
    peer.lines.push(line);
    peer.send(`;${line}\n`);
  }

  private async sendOther(name, input) {
    if (name === 'ardop' && !this.rig.station.links.slot) return;
    const frontEnd = this.frontEnds.get(name) ?? (await this.rig.frontEnd(name));
    this.frontEnds.set(name, frontEnd);
    this.referee.requested(name);
    if (name === 'cwdaemon') return frontEnd.datagram(input);
    if (!this.peers.has(name)) this.peers.set(name, Object.assign(frontEnd.connect(), { name }));
    this.peers.get(name).send(input);
  }

  private vanish(client) {
    const peer = this.peers.get(client);
    if (!peer) return;
    this.peers.delete(client);
    peer.socket.destroy();
    this.referee.vanished(peer.name);
  }

  private arm(slot, strike) {
    const armed = this.strikes.filter(({ role }) => role === slot.role);
    if (!canBeRevealed(slot.description, strike, armed)) return;
    const entry = { ...strike, role: slot.role };
    this.strikes.push(entry);
    this.disturb(
      slot,
      STRIKE_MS,
      (line) => line.inject(strike),
      (line) => {
        line.clearFaults();
        this.strikes = this.strikes.filter((other) => other !== entry);
      },
    );
  }

  private startOutage(slot, outage, durationMs) {
    const { simulator } = this.rig.benches[slot.role];
    const switches = {
      silence: (line, on) => (line.silent = on),
      unplug: (line, on) => (on ? line.unplug() : line.plugIn()),
      cts: (line, on) => line.stickCtsLow(on),
      reset: (_line, on) => on && simulator.powerCycle(),
    };
    // On TCP, silence delays bytes and never loses some of them.
    const flip = switches[slot.description.model === 'hamlib' && outage === 'silence' ? 'unplug' : outage];
    this.disturb(
      slot,
      durationMs,
      (line) => flip(line, true),
      (line) => flip(line, false),
    );
  }

  private disturb(slot, durationMs, begin, end) {
    const { clock, benches } = this.rig;
    const { line } = benches[slot.role];
    this.referee.disturbedUntilMs = Math.max(this.referee.disturbedUntilMs, clock.nowMs() + durationMs);
    begin(line);
    clock.after(durationMs, () => end(line));
  }
}

/** Plays a script against a rig, and throws at the first broken promise. */
export async function play({ keyRadio, ...devices }, script) {
  const world = newWorld();
  const transmit = {
    maxKeySeconds: MAX_KEY_MS / 1000,
    releaseOnDisconnect: 'always',
    ranges: RANGES,
    keyRadio,
  };
  const calls = script.some(([{ line, frontEnd }]) => line?.includes('connect N') || frontEnd === 'ardop');
  const farEnd =
    calls &&
    (await simulatedStation({
      modem: hal,
      world,
      settings: { dataMode: 'pactor', mycall: 'N0BBB', listen: true },
    }));
  const rig = await simulatedStation({ ...devices, world, transmit });
  await rig.peer.script('F 14074000', '\\sync');

  const game = new Game(rig);
  for (const [move, pauseMs] of script) {
    await game.move(move);
    await game.pause(pauseMs);
  }
  await game.finish();

  if (farEnd) await world.clock.run(farEnd.station.close());
  for (const bench of [...Object.values(rig.benches), farEnd?.benches?.modem]) bench?.stop();
  await world.clock.advance(5000);
  assert.equal(world.clock.pendingTimers, 0, 'a timer outlived the station');
}

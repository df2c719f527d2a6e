import assert from 'node:assert/strict';
import { COMMANDS } from '../../packages/server/src/front-ends/rigctld/commands/index.js';
import { FLRIG_POLL, OTHER_INPUTS } from './moves.fixture.js';
import { MAX_KEY_MS, RECOVERY_MS, Referee } from './referee.fixture.js';
import { setUp } from './set-up.fixture.js';
import { Texts } from './texts.fixture.js';

const STRIKE_MS = 3000;
/** A new flrig connection this soon after one has closed can't be told from the same program reconnecting. */
const FLRIG_RECONNECT_MS = 1000;

function longName(line) {
  const [word] = line.split(' ');
  return COMMANDS.find(({ name, short }) => `\\${name}` === word || short === word).name;
}

function uniqueWord(serial) {
  const digits = [...serial.toString(26).padStart(2, '0')];
  return `Q${digits.map((digit) => 'ABCDEFGHIJKLMNOPZRSTUVWXYZ'[parseInt(digit, 26)]).join('')}Q`;
}

const repliesOf = ({ received }) => received.split('\n').slice(0, -1);

/** One station, its clients and its referee, for the length of one run. */
class Game {
  private readonly peers = new Map();
  /** By name, the vanished ones too. */
  private readonly lineClients = new Map();
  private readonly frontEnds = new Map();
  private readonly referee;
  private readonly texts;
  private strikes = [];
  private serial = 0;
  private fadedUntilMs = 0;
  private flrigOwnerGoneAtMs = -Infinity;

  constructor(
    private readonly rig,
    print,
  ) {
    this.referee = new Referee(rig);
    this.texts = new Texts(rig);
    rig.log.push = (entry) => {
      print?.(entry);
      const [, sender] = /^info test: transmitting for (.+) \(text\)/.exec(entry) ?? [];
      if (sender) this.referee.admitted(sender);
      const [, client, line] = /^command test: (\S+): ;(.*)/.exec(entry) ?? [];
      if (!line) return;
      this.referee.executing(client, line);
      this.texts.executing(client, line);
    };
  }

  async move({
    client,
    line,
    call,
    frontEnd,
    seat,
    input,
    vanish,
    role,
    hand,
    n,
    strike,
    outage,
    durationMs,
    peer,
    fadeMs,
  }) {
    const { far, world, clock } = this.rig;
    if (line) this.sendLine(client, line);
    if (call) {
      this.sendLine(client, `\\set_data_mode ${far.link.dataMode}`);
      this.sendLine(client, `\\connect ${far.link.call}`);
    }
    if (frontEnd) await this.sendOther(frontEnd, seat, input);
    if (vanish) this.vanish(vanish);
    if (hand) this.touch(role, hand, n);
    if (strike) this.arm(role, strike);
    if (outage) this.startOutage(role, outage, durationMs);
    if (peer) far.connect().send(`${peer}\n`);
    if (fadeMs) {
      world.air.pathDown = true;
      clock.after(fadeMs, () => (world.air.pathDown = false));
      this.fadedUntilMs = Math.max(this.fadedUntilMs, clock.nowMs() + fadeMs);
    }
  }

  async pause(durationMs) {
    const { clock } = this.rig;
    let over = false;
    clock.after(durationMs, () => (over = true));
    await clock.until(() => (this.referee.check(), over));
  }

  async finish() {
    const { clock, station, benches } = this.rig;
    const listening = [...this.peers.values()].filter(({ lines }) => lines);
    const unanswered = () => listening.some((peer) => repliesOf(peer).length < peer.lines.length);
    const calmAtMs = Math.max(this.referee.disturbedUntilMs + RECOVERY_MS + 1000, this.fadedUntilMs);
    await this.pause(Math.max(MAX_KEY_MS + 5000, calmAtMs - clock.nowMs()));
    await clock.until(() => (this.referee.check(), !unanswered() && !station.guard.keyed), 3_600_000);
    await this.pause(4000);

    for (const peer of listening) {
      assert.deepEqual(
        repliesOf(peer).map((reply) => reply.split(':')[0]),
        peer.lines.map(longName),
        'one reply each, in order',
      );
    }
    this.texts.check((name) => repliesOf(this.lineClients.get(name)));
    assert.ok(station.status.online, `a device never returned: ${JSON.stringify(station.status.devices)}`);

    for (const name of [...this.peers.keys()]) this.vanish(name);
    await clock.run(station.close(), 60_000);
    for (const { simulator } of Object.values(benches)) {
      const { transmitting, keyedByHand } = simulator.observe();
      assert.ok(!transmitting || keyedByHand, 'keyed after closing');
    }
  }

  private sendLine(client, template) {
    const name = `${client}${++this.serial}`;
    const peer = this.peers.get(client) ?? Object.assign(this.rig.connect({ name }), { name, lines: [] });
    this.peers.set(client, peer);
    this.lineClients.set(peer.name, peer);
    // Enough for several blocks or frames.
    const fill = 'RY'.repeat(this.rig.station.traffic.dataKind === 'packet' ? 400 : 20);
    const line = template.replace('FILL', fill).replace('TEXT', uniqueWord(this.serial));
    peer.lines.push(line);
    peer.send(`;${line}\n`);
  }

  private async sendOther(kind, seat, index) {
    if (kind === 'ardop' && !this.rig.station.linkAccess.slot) return;
    const frontEnd = this.frontEnds.get(kind) ?? (await this.rig.frontEnd(kind));
    this.frontEnds.set(kind, frontEnd);
    const name = `${kind} ${seat}`;
    const input = OTHER_INPUTS[kind][index % OTHER_INPUTS[kind].length];
    const reconnects =
      !this.peers.has(name) && this.rig.clock.nowMs() <= this.flrigOwnerGoneAtMs + FLRIG_RECONNECT_MS;
    if (input !== FLRIG_POLL || reconnects) this.referee.requested(name);
    if (kind === 'cwdaemon') return frontEnd.datagram(input);
    if (!this.peers.has(name)) this.peers.set(name, Object.assign(frontEnd.connect(), { name }));
    this.peers.get(name).send(input);
  }

  private vanish(client) {
    const peer = this.peers.get(client);
    if (!peer) return;
    this.peers.delete(client);
    peer.socket.destroy();
    if (client.startsWith('flrig') && this.referee.requesters.has(client))
      this.flrigOwnerGoneAtMs = this.rig.clock.nowMs();
    this.referee.vanished(peer.name);
  }

  private touch(role, hand, n) {
    const bench = this.rig.benches[role];
    this.referee.touched(role, hand);
    if (hand !== 'powerCycle') return this.rig.subjects[role].hands[hand](bench.simulator, n, bench);
    this.disturb(role, 0, (_line, on) => on && bench.simulator.powerCycle());
  }

  private arm(role, strike) {
    const { subjects, run, clock } = this.rig;
    const others = this.strikes.filter((other) => other.role === role);
    const lines = run.moves.flatMap(([{ line }]) => line ?? []);
    if (subjects[role].hides(strike, others, run[role].options, lines)) return;
    if (strike.direction === 'toDevice' && role === 'modem')
      this.referee.strayTextUntilMs = clock.nowMs() + 4000;
    const entry = { ...strike, role };
    this.strikes.push(entry);
    this.disturb(role, STRIKE_MS, (line, on) => {
      if (on) return line.inject(strike);
      line.clearFaults();
      this.strikes = this.strikes.filter((other) => other !== entry);
    });
  }

  private startOutage(role, outage, durationMs) {
    const switches = {
      silence: (line, on) => (line.silent = on),
      unplug: (line, on) => (on ? line.unplug() : line.plugIn()),
      cts: (line, on) => line.stickCtsLow(on),
    };
    // On TCP, silence delays bytes and never loses some of them.
    const overTcp = this.rig.subjects[role].plugin.description.model === 'hamlib';
    this.disturb(role, durationMs, switches[overTcp && outage === 'silence' ? 'unplug' : outage]);
  }

  private disturb(role, durationMs, flip) {
    const { clock, benches } = this.rig;
    const { line } = benches[role];
    this.referee.disturbedUntilMs = Math.max(this.referee.disturbedUntilMs, clock.nowMs() + durationMs);
    flip(line, true);
    clock.after(durationMs, () => flip(line, false));
  }
}

/**
 * Plays one run against a rig, and throws at the first broken promise.
 * @param transcript is told of the moves, the log and the wire
 */
export async function play(subjects, run, transcript) {
  const rig = await setUp(subjects, run, transcript?.watch);
  const { clock, far, benches } = rig;
  const game = new Game(rig, transcript?.print);
  const moves = [
    ...(run.tuned ? [[{ client: 'a', line: 'F 14074000' }, 5000]] : []),
    ...(far ? [[{ client: 'a', call: true }, 4000]] : []),
    ...run.moves,
  ];
  for (const [move, pauseMs] of moves) {
    transcript?.print(`MOVE ${JSON.stringify(move)}`);
    await game.move(move);
    await game.pause(pauseMs);
  }
  await game.finish();

  if (far) await clock.run(far.station.close());
  far?.remove?.();
  for (const bench of [...Object.values(benches), far?.benches.modem]) bench?.stop();
  await clock.advance(5000);
  assert.equal(clock.pendingTimers, 0, 'a timer outlived the station');
}

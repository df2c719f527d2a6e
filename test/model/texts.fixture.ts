import assert from 'node:assert/strict';

const STOPS = /^(T 0|\\abort_tx)/;

/** Holds what clients were told of their text against what was on the air, or on a link against what the peer has. */
export class Texts {
  /** Every line that has begun to run, in that order. */
  private readonly commands = [];
  private links = 0;
  private lastFailureAtMs = -Infinity;

  constructor(private readonly rig) {
    rig.station.on('failure', () => (this.lastFailureAtMs = rig.clock.nowMs()));
    rig.station.on('link', ({ phase }) => phase === 'idle' && this.links++);
  }

  executing(client, line) {
    const { station, clock } = this.rig;
    // A call in a mode without links is about to fail, and Morse changes the mode.
    const onLink =
      station.linkAccess.active &&
      ['link', 'packet'].includes(station.traffic.dataKind) &&
      !line.startsWith('\\send_morse');
    this.commands.push({
      client,
      line,
      word: /^\\send_\w+ .*(Q\w\wQ)$/.exec(line)?.[1],
      atMs: clock.nowMs(),
      link: onLink ? this.links : undefined,
    });
  }

  /** @param repliesOf gives a client's replies, which may end early if it vanished */
  check(repliesOf) {
    const replies = new Map(this.commands.map(({ client }) => [client, repliesOf(client).values()]));
    const lastPositions = {};
    let accepted = [];
    let awaited = [];
    for (const command of this.commands) {
      const { client, line, word, link } = command;
      const succeeded = replies.get(client).next().value?.endsWith('RPRT 0');
      if (word && succeeded) {
        this.checkOnce(command, lastPositions);
        accepted = [...accepted, command];
        awaited = [...awaited, command];
      }
      const own = awaited.filter((text) => text.client === client);
      if (line === '\\wait_tx' && succeeded) this.checkDelivered(line, own);
      if (line === '\\disconnect' && succeeded && link !== undefined)
        this.checkDelivered(
          line,
          accepted.filter((text) => text.link === link),
        );
      // A client hears of a failure once, and of none that it caused itself.
      if (STOPS.test(line) || line === '\\wait_tx' || (line === '\\sync' && !succeeded))
        awaited = awaited.filter((text) => text.client !== client);
    }
  }

  private recordOf({ link }) {
    return link === undefined ? ['air', this.rig.world.heard] : ['peer', this.rig.far?.has ?? ''];
  }

  private checkOnce(text, lastPositions) {
    const { word, atMs } = text;
    const [where, record] = this.recordOf(text);
    const position = record.indexOf(word);
    if (position < 0) return assert.ok(this.lastFailureAtMs >= atMs, `${word} was neither sent nor reported`);
    assert.equal(record.lastIndexOf(word), position, `${word} was sent twice`);
    assert.ok(position > (lastPositions[where] ?? -1), `${word} was sent out of order`);
    lastPositions[where] = position;
  }

  private checkDelivered(line, texts) {
    for (const text of texts) {
      const [where, record] = this.recordOf(text);
      assert.ok(record.includes(text.word), `${line} succeeded, but ${text.word} never reached the ${where}`);
    }
  }
}

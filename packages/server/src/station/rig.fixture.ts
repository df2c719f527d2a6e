import { Duplex } from 'node:stream';
import { Bench } from '@rigport/core/testing';
import { skanti } from '@rigport/skanti';
import { SkantiSimulator } from '@rigport/skanti/simulator';
import { Peer } from '../front-ends/common/peer.js';
import { Connection } from '../front-ends/rigctld/connection.js';
import { Station } from './station.js';

/** A client of a front end, on an in-memory socket. */
export class TestPeer {
  received = '';
  reading = true;
  ended = false;
  private stalled;

  constructor(readonly clock) {}

  readonly socket = new Duplex({
    read: () => undefined,
    write: (bytes, _encoding, done) => {
      this.received += bytes.toString('latin1');
      if (this.reading) done();
      else this.stalled = done;
    },
    final: (done) => {
      this.ended = true;
      done();
    },
  });

  send(text) {
    this.socket.push(Buffer.from(text));
  }

  resumeReading() {
    this.reading = true;
    this.stalled?.();
  }

  take() {
    const { received } = this;
    this.received = '';
    return received;
  }

  /** Sends one line, and returns all that has come by the time of the first answer. */
  async ask(line) {
    this.send(`${line}\n`);
    await this.clock.until(() => this.received !== '');
    return this.take();
  }

  /** Sends each line in turn, and returns the answers as one. */
  async script(...lines) {
    let answers = '';
    for (const line of lines) answers += await this.ask(line);
    return answers;
  }

  async status() {
    return JSON.parse(await this.ask('\\get_status'));
  }
}

/** A station on a manual clock, with its log and a way to connect rigctld clients. */
export function serveStation(clock, config) {
  const log = [];
  const station = new Station(
    { name: 'test', ...config },
    { clock, log: (level, text) => log.push(`${level} ${text}`) },
  );
  const memory = { channel: 0 };
  const connect = ({ vfoMode = false, readOnly = false, name = 'peer' } = {}) => {
    const peer = new TestPeer(clock);
    new Connection(new Peer(peer.socket, station, station.connect(name, { readOnly })), {
      memory,
      vfoMode,
      readPosition: station.traffic.received.end,
    });
    return peer;
  };
  return { station, log, connect };
}

/** A station with a Skanti at 300 baud, open and idle unless `start` is false. */
export async function skantiRig({ start = true, ...config } = {}) {
  const bench = new Bench(skanti, (context) => new SkantiSimulator(context));
  const { clock, simulator } = bench;
  const served = serveStation(clock, { radio: { plugin: skanti, path: bench.port.path }, ...config });
  if (start) {
    await clock.run(served.station.start());
    await clock.advance(2000);
    bench.take();
  }
  return { ...served, bench, clock, simulator, radio: simulator.radio, peer: served.connect() };
}

import { useEffect, useMemo, useReducer, useState } from 'preact/hooks';
import { Connection } from '../connection.js';
import type { Rig } from '../rig.js';
import { reduce, type Change, type StationData } from '../store.js';
import { Actions, Readings, Settings } from './controls.js';
import { Dial } from './dial.js';
import { Health } from './health.js';
import { Plots } from './plots.js';
import { Terminal } from './terminal.js';
import { TransmitBar } from './transmit-bar.js';

function rigOf(
  { name, layout, state }: StationData,
  connection: Connection,
  dispatch: (change: Change) => void,
): Rig | undefined {
  if (!layout || !state) return undefined;
  const ask: Rig['ask'] = (verb, ...words) => connection.request(name, verb, words.map(String));
  const shown = (work: Promise<unknown>) =>
    work.then(
      () => true,
      (error: unknown) => {
        dispatch({ type: 'notice', text: `${name}: ${(error as Error).message}` });
        return false;
      },
    );
  const send = async (...request: Parameters<Rig['send']>) =>
    dispatch({ type: 'queued', station: name, text: (await ask(...request)) as string });
  return {
    layout,
    state,
    ask,
    tell: (...request) => shown(ask(...request)),
    send: (...request) => shown(send(...request)),
  };
}

function StationPage({ station, rig }: { station: StationData; rig: Rig }) {
  const { has } = rig.layout;
  return (
    <>
      <div class="column">
        <Dial rig={rig} />
        <Plots rig={rig} />
        <Health rig={rig} />
      </div>
      <div class="column">
        {(has.txData || has.rxData) && <Terminal rig={rig} station={station} />}
        <Settings rig={rig} />
        <Readings rig={rig} />
        <Actions rig={rig} />
      </div>
    </>
  );
}

export function App() {
  const [{ live, stations, notice }, dispatch] = useReducer(reduce, { live: false, stations: [] });
  const [chosen, choose] = useState<string>();
  const connection = useMemo(() => new Connection(dispatch), []);
  useEffect(() => connection.open(), []);

  const station = stations.find(({ name }) => name === chosen) ?? stations[0];
  const rig = station && rigOf(station, connection, dispatch);
  const stopAll = () => stations.forEach((each) => void rigOf(each, connection, dispatch)?.tell('stop'));

  return (
    <>
      <header>
        <TransmitBar live={live} stations={stations} onStop={stopAll} />
        {notice && (
          <p class="notice" role="alert">
            <span>{notice}</span>
            <button onClick={() => dispatch({ type: 'notice' })}>Dismiss</button>
          </p>
        )}
      </header>
      <nav aria-label="Stations">
        {stations.map(({ name, state }) => (
          <button key={name} aria-pressed={name === station?.name} onClick={() => choose(name)}>
            <span
              class={`lamp ${!state ? '' : state.ptt ? 'on-air' : state.devices.every(({ online }) => online) ? 'good' : 'bad'}`}
            />
            {name}
          </button>
        ))}
        {rig?.layout.simulated && <span class="tag">Simulated: nothing is on the air</span>}
      </nav>
      <main key={station?.name}>
        {station && rig ? (
          <StationPage station={station} rig={rig} />
        ) : (
          <p class="card waiting">
            Trying to reach rigport. If it has restarted and asks for a token, open the address that it
            printed.
          </p>
        )}
      </main>
    </>
  );
}

import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Rig } from '../rig.js';
import type { StationData } from '../store.js';
import { visible } from '../text.js';

const NEAR_BOTTOM_PX = 40;

interface CallProps {
  readonly call: string;
  readonly setCall: (call: string) => void;
}

function TheirCall({ call, setCall }: CallProps) {
  return (
    <input
      class="call"
      aria-label="Their call"
      placeholder="Their call"
      value={call}
      onInput={(event) => setCall(event.currentTarget.value.toUpperCase())}
    />
  );
}

function LinkControls({ rig: { state, tell }, call, setCall }: CallProps & { rig: Rig }) {
  const idle = (state.link ?? 'idle') === 'idle';
  const submit = (event: Event) => {
    event.preventDefault();
    void (idle ? tell('connect', call) : tell('disconnect'));
  };
  return (
    <form class="row" onSubmit={submit}>
      <TheirCall call={call} setCall={setCall} />
      <button disabled={idle && !call}>{idle ? 'Call' : 'Disconnect'}</button>
      <button
        type="button"
        aria-pressed={state.values.listen === true}
        onClick={() => void tell('set', 'listen', !state.values.listen)}
      >
        Answer calls
      </button>
    </form>
  );
}

export function Terminal({ rig, station: { passages, queued } }: { rig: Rig; station: StationData }) {
  const { layout, state, tell, send } = rig;
  const [line, setLine] = useState('');
  const [call, setCall] = useState('');
  const screen = useRef<HTMLDivElement>(null);
  const following = useRef(true);
  useLayoutEffect(() => {
    if (following.current) screen.current?.scrollTo(0, screen.current.scrollHeight);
  }, [passages, queued]);

  const dataModes = layout.settings.dataMode?.type === 'string' ? layout.settings.dataMode.enum : undefined;
  const linkState =
    (state.link ?? 'idle') === 'idle'
      ? state.listening && 'listening'
      : `${state.link ?? ''} ${state.remoteCall ?? ''}`;
  const macros = Object.entries(layout.macros);
  const submit = async (event: Event) => {
    event.preventDefault();
    setLine('');
    // Text that is refused comes back, in front of whatever has been typed since.
    if (!(await send('text', `${line}\n`))) setLine((since) => line + since);
  };

  return (
    <section class="card" aria-label="Terminal">
      <h2>
        Terminal
        {linkState && <span class="tag busy">{linkState}</span>}
        {state.txPending > 0 && <span class="tag busy">{state.txPending} to send</span>}
      </h2>
      <div class="row">
        {dataModes && (
          <select
            aria-label="Data mode"
            value={String(state.values.dataMode ?? '')}
            onChange={({ currentTarget }) => void tell('set', 'dataMode', currentTarget.value)}
          >
            <option value="" disabled hidden>
              unknown
            </option>
            {dataModes.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        )}
        {layout.has.link && <LinkControls rig={rig} call={call} setCall={setCall} />}
        {!layout.has.link && macros.length > 0 && <TheirCall call={call} setCall={setCall} />}
      </div>
      <div
        ref={screen}
        class="screen"
        role="log"
        tabIndex={0}
        onScroll={({ currentTarget: box }) =>
          (following.current = box.scrollHeight - box.scrollTop - box.clientHeight < NEAR_BOTTOM_PX)
        }
      >
        {passages.map(({ kind, text }, index) => (
          <span key={index} class={kind}>
            {text}
          </span>
        ))}
        {queued && <span class="queued">{visible(queued)}</span>}
      </div>
      <form class="row" onSubmit={(event) => void submit(event)}>
        <input
          class="grow"
          aria-label="Text to send"
          placeholder="Type ahead; Enter sends the line"
          autocomplete="off"
          value={line}
          onInput={(event) => setLine(event.currentTarget.value)}
        />
        <button>Send</button>
      </form>
      <div class="row">
        {macros.map(([name, macro]) => (
          <button key={name} title={macro} onClick={() => void send('macro', name, call)}>
            {name}
          </button>
        ))}
      </div>
    </section>
  );
}

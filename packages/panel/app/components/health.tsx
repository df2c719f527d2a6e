import type { Rig } from '../rig.js';

export function Health({ rig: { state } }: { rig: Rig }) {
  // One that keyed and left, as a script does, still holds the key.
  const clients = [...new Set([...state.keyedBy, ...state.clients])];
  return (
    <section class="card health" aria-label="Health">
      <h2>Devices</h2>
      <ul class="facts">
        {state.devices.map(({ role, title, path, online, identity, lastError, surprises }) => (
          <li key={role}>
            <span class={`lamp ${online ? 'good' : 'bad'}`} />
            <span>
              {title}{' '}
              <small class="line">
                {[online ? 'online' : 'away', path, identity].filter(Boolean).join(' · ')}
              </small>
              {lastError && (
                <small class={online ? 'line' : 'line problem'}>
                  {online ? `Last error: ${lastError}` : lastError}
                </small>
              )}
              {surprises.map((surprise) => (
                <small class="line" key={surprise}>
                  Surprise: {surprise}
                </small>
              ))}
            </span>
          </li>
        ))}
      </ul>
      <h2>Clients</h2>
      <ul class="facts">
        {clients.map((name) => (
          <li key={name}>
            <span class={`lamp ${state.keyedBy.includes(name) ? 'on-air' : ''}`} />
            <span>
              {name} {state.keyedBy.includes(name) && <small>keying</small>}
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}

import type { Rig } from '../rig.js';
import { Digits } from './digits.js';

export function Dial({ rig: { layout, state, tell } }: { rig: Rig }) {
  const { frequency: spec, modes } = layout;
  const { mode, passbandHz, splitHz, pending } = state;
  const passbandsHz = [
    ...new Set([...(modes[mode ?? '']?.passbandsHz ?? []), ...(passbandHz ? [passbandHz] : [])]),
  ];
  const away = state.devices.some(({ role, online }) => role === 'radio' && !online);
  const settled = pending.includes('frequency') ? 'unsettled' : '';

  return (
    <section class="card" aria-label="Dial">
      <h2>
        {splitHz === null ? 'Frequency' : 'Receive'}
        {state.ownDial && <span class="tag">No radio: this dial only remembers</span>}
        {pending.length > 0 && <span class="tag busy">On its way: {pending.join(', ')}</span>}
      </h2>
      <fieldset class={`dial ${settled}`} disabled={away}>
        <Digits
          label="Frequency"
          frequencyHz={away ? 0 : state.frequencyHz}
          spec={spec}
          onTune={(hz) => void tell('frequency', hz)}
        />
        {splitHz !== null && (
          <>
            <h2>Transmit</h2>
            <Digits
              small
              label="Transmit frequency"
              frequencyHz={away ? 0 : splitHz}
              spec={spec}
              onTune={(hz) => void tell('transmitFrequency', hz)}
            />
          </>
        )}
        <div class="row fields">
          <label>
            Mode
            <select
              value={(!away && mode) || ''}
              onChange={({ currentTarget }) => void tell('mode', currentTarget.value, 0)}
            >
              <option value="" disabled hidden>
                unknown
              </option>
              {Object.keys(modes).map((name) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          </label>
          <label>
            Passband
            <select
              value={(!away && passbandHz) || ''}
              disabled={passbandsHz.length < 2}
              onChange={({ currentTarget }) => void tell('mode', mode ?? '', currentTarget.value)}
            >
              <option value="" disabled hidden>
                unknown
              </option>
              {passbandsHz.map((hz) => (
                <option key={hz} value={hz}>
                  {hz} Hz
                </option>
              ))}
            </select>
          </label>
          {spec.split && !state.ownDial && (
            <button aria-pressed={splitHz !== null} onClick={() => void tell('split', splitHz === null)}>
              Split
            </button>
          )}
          {layout.has.ptt && (
            <button
              class="ptt"
              aria-pressed={state.ptt}
              onClick={() => void tell(state.ptt ? 'stop' : 'key')}
            >
              PTT
            </button>
          )}
        </div>
      </fieldset>
    </section>
  );
}

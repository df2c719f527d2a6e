import { useEffect, useRef } from 'preact/hooks';
import type { StationData } from '../store.js';
import { formatSeconds } from '../text.js';

interface Props {
  readonly live: boolean;
  readonly stations: readonly StationData[];
  readonly onStop: () => void;
}

function describe({ name, state }: StationData): string {
  const left =
    state?.secondsLeft == null ? 'unkey not confirmed' : `${formatSeconds(state.secondsLeft)} left`;
  return [left, name, state?.keyedBy.join(', ')].filter(Boolean).join(' · ');
}

/** Always in view, and for all stations at once: whoever needs to stop should not have to find the right one first. */
export function TransmitBar({ live, stations, onStop }: Props) {
  const keyed = stations.filter(({ state }) => state?.ptt);
  const [look, headline] = !live
    ? ['unknown', 'No connection']
    : keyed.length > 0
      ? ['on-air', 'ON AIR']
      : ['', 'Not transmitting'];
  const stop = useRef(onStop);
  stop.current = onStop;
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent) => key === 'Escape' && stop.current();
    addEventListener('keydown', onKey, true);
    return () => removeEventListener('keydown', onKey, true);
  }, []);
  useEffect(() => void (document.title = look ? `${headline} · rigport` : 'rigport'), [look]);

  return (
    <div class={`transmit-bar ${look}`}>
      <strong role="status">{headline}</strong>
      <span class="detail">
        {live ? keyed.map(describe).join('; ') : 'The state of the transmitters is unknown.'}
      </span>
      <button class="stop" disabled={!live} onClick={onStop}>
        Stop <kbd>Esc</kbd>
      </button>
    </div>
  );
}

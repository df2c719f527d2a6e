import { useRef, useState } from 'preact/hooks';
import type { FrequencySpec } from '@rigport/core';
import { formatKilohertz, parseTypedFrequency } from '../text.js';

const MIN_PLACES = 8;
const FINEST_SHOWN_PLACE = 1;
/** A turn of the wheel outruns the daemon's answers, so steps in a row build on each other. */
const TURN_MS = 500;

interface Props {
  readonly label: string;
  readonly frequencyHz: number;
  readonly spec: FrequencySpec;
  readonly small?: boolean;
  readonly onTune: (frequencyHz: number) => void;
}

/** A frequency in kHz. The wheel and the arrow keys turn a digit, and typing replaces it all. */
export function Digits({ label, frequencyHz, spec, small, onTune }: Props) {
  const finestPlace = Math.max(0, Math.ceil(Math.log10(spec.stepHz)));
  const lowestPlace = frequencyHz % 10 ** FINEST_SHOWN_PLACE ? 0 : FINEST_SHOWN_PLACE;
  const digits = String(frequencyHz).padStart(MIN_PLACES, ' ');
  const [place, setPlace] = useState(Math.max(2, finestPlace));
  const [typed, setTyped] = useState<string>();
  const display = useRef<HTMLDivElement>(null);
  const turn = useRef({ frequencyHz, atMs: -Infinity });

  const step = (atPlace: number, steps: number) => {
    const fromHz = performance.now() - turn.current.atMs < TURN_MS ? turn.current.frequencyHz : frequencyHz;
    const toHz = fromHz + steps * 10 ** Math.max(atPlace, finestPlace);
    if (!fromHz || !spec.receiveRanges.some(([lowHz, highHz]) => toHz >= lowHz && toHz <= highHz)) return;
    turn.current = { frequencyHz: toHz, atMs: performance.now() };
    onTune(toHz);
  };
  const keys: Readonly<Record<string, () => void>> = {
    ArrowUp: () => step(place, 1),
    ArrowDown: () => step(place, -1),
    PageUp: () => step(place, 10),
    PageDown: () => step(place, -10),
    ArrowLeft: () => setPlace(Math.min(digits.length - 1, place + 1)),
    ArrowRight: () => setPlace(Math.max(finestPlace, lowestPlace, place - 1)),
    Enter: () => setTyped(''),
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const act = /^[\d.,]$/.test(event.key)
      ? () => setTyped((before = '') => before + event.key)
      : keys[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  };

  const typedHz = parseTypedFrequency(typed ?? '', spec);
  const enter = (event: Event) => {
    event.preventDefault();
    if (typedHz === undefined && typed) return;
    if (typedHz !== undefined) onTune(typedHz);
    display.current?.focus();
  };

  return (
    <div class={`frequency ${small ? 'small' : ''}`}>
      <div
        ref={display}
        class="digits"
        role="spinbutton"
        tabIndex={0}
        aria-label={label}
        aria-valuenow={frequencyHz}
        aria-valuetext={frequencyHz ? formatKilohertz(frequencyHz) : 'unknown'}
        title="Type a frequency, or turn a digit with the wheel or the arrow keys"
        onKeyDown={onKeyDown}
      >
        {Array.from(digits.slice(0, digits.length - lowestPlace), (digit, index) => {
          const at = digits.length - 1 - index;
          const onWheel = (event: WheelEvent) => {
            event.preventDefault();
            step(at, -Math.sign(event.deltaY));
          };
          return (
            <span
              key={at}
              class={`digit place-${at} ${at === place ? 'chosen' : ''}`}
              onWheel={onWheel}
              onClick={() => setPlace(Math.max(at, finestPlace))}
            >
              {frequencyHz ? digit : '–'}
            </span>
          );
        })}
        <span class="unit">kHz</span>
      </div>
      {typed !== undefined && (
        <form class="entry" onSubmit={enter}>
          <input
            ref={(input) => input?.focus()}
            aria-label={`${label} in kHz or MHz`}
            inputMode="decimal"
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
            onBlur={() => setTyped(undefined)}
          />
          <output>
            {typedHz
              ? `Enter tunes to ${formatKilohertz(typedHz)}`
              : typed
                ? 'The radio has no such frequency'
                : 'kHz or MHz'}
          </output>
        </form>
      )}
      <div class="row steps">
        <button aria-label={`${label} down`} onClick={keys.ArrowDown}>
          −
        </button>
        <button aria-label={`${label} up`} onClick={keys.ArrowUp}>
          +
        </button>
        <button aria-label={`Type ${label.toLowerCase()}`} onClick={keys.Enter}>
          Type
        </button>
      </div>
    </div>
  );
}

import { useEffect, useState } from 'preact/hooks';
import type { Json, PlotSpec } from '@rigport/core';
import type { Layout } from '../../src/index.js';
import type { Rig } from '../rig.js';

const POLL_MS = 1000;
const SAMPLES = 60;
const HEIGHT = 100;

type Sample = Json | undefined;

function pick(sample: Sample, field = ''): Sample {
  return field
    .split('.')
    .filter(Boolean)
    .reduce((value, key) => (value as Record<string, Json> | null | undefined)?.[key], sample);
}

function Plot({
  spec: { label, kind, field, unit = '', range },
  samples,
}: {
  spec: PlotSpec;
  samples: readonly Sample[];
}) {
  const [low, high] = range;
  const y = (value: number) => HEIGHT * (1 - Math.min(1, Math.max(0, (value - low) / (high - low))));
  const values = samples.map((sample) => pick(sample, field));
  const latest = values.at(-1);
  const bars = kind === 'bars' && Array.isArray(latest) ? (latest as number[]) : [];
  // Most readings have a value in some modes only.
  if (values.every((value) => value === undefined || value === null)) return null;
  // A missing sample breaks the line rather than being drawn as zero.
  const line = values.map((value, index) =>
    typeof value === 'number'
      ? `${typeof values[index - 1] === 'number' ? 'L' : 'M'}${SAMPLES - values.length + index + 1} ${y(value)}h0`
      : '',
  );

  return (
    <figure>
      <figcaption>
        {label}
        {kind === 'trend' && (
          <output>{typeof latest === 'number' ? `${Number(latest.toFixed(1))} ${unit}` : '–'}</output>
        )}
      </figcaption>
      <svg
        viewBox={`0 0 ${bars.length || SAMPLES} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${label}, from ${low} to ${high} ${unit}`}
      >
        {low < 0 && high > 0 && <path class="axis" d={`M0 ${y(0)}H${SAMPLES}`} />}
        {bars.map((value, index) => (
          <rect key={index} x={index + 0.1} width={0.8} y={y(value)} height={HEIGHT} />
        ))}
        <path class="trend" d={line.join('')} />
      </svg>
    </figure>
  );
}

function Meter({ rig, name, reading }: { rig: Rig; name: string; reading: Layout['readings'][string] }) {
  const [watching, setWatching] = useState(!reading.disturbs);
  const [samples, setSamples] = useState<readonly Sample[]>([]);
  useEffect(() => {
    setSamples([]);
    if (!watching) return undefined;
    let timer: number | undefined;
    let ended = false;
    const poll = async () => {
      const sample = document.hidden ? undefined : await rig.ask('read', name).catch(() => undefined);
      if (ended) return;
      setSamples((before) => [...before, sample].slice(-SAMPLES));
      timer = window.setTimeout(() => void poll(), POLL_MS);
    };
    void poll();
    return () => {
      ended = true;
      clearTimeout(timer);
    };
  }, [watching]);

  return (
    <>
      {reading.disturbs && (
        <div class="row whole">
          <button aria-pressed={watching} onClick={() => setWatching(!watching)}>
            Watch {name}
          </button>
          <small>This takes the front panel and the microphone from the operator.</small>
        </div>
      )}
      {watching && reading.plots?.map((spec) => <Plot key={spec.label} spec={spec} samples={samples} />)}
    </>
  );
}

export function Plots({ rig }: { rig: Rig }) {
  const plotted = Object.entries(rig.layout.readings).filter(([, { plots }]) => plots);
  if (plotted.length === 0) return null;
  return (
    <section class="card" aria-label="Meters">
      <h2>Meters</h2>
      <div class="plots">
        {plotted.map(([name, reading]) => (
          <Meter key={name} rig={rig} name={name} reading={reading} />
        ))}
      </div>
    </section>
  );
}

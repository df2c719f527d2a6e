import {
  consequences,
  ignore,
  MAX_PROBE_KEY_SECONDS,
  toRigportError,
  verify,
  type Device,
  type Finding,
  type ProbeContext,
} from '@rigport/core';
import type { Station } from '../../station/station.js';
import { VERSION } from '../../version.js';
import { printable } from '../log.js';
import { say, type Owner } from './owner.js';
import { describeFinding, REPORT_VERSION, type Report } from './report.js';

export interface Examination {
  readonly station: Station;
  readonly signal: AbortSignal;
  /** Without one, nothing is asked. */
  readonly owner?: Owner;
  readonly mayTransmit: boolean;
}

/** Data that leaves starts the guard's own limit again, so this one is counted from the start. */
function briefly({ guard, clock }: Station): ProbeContext['transmit'] {
  return async (work) => {
    const limit = clock.after(
      MAX_PROBE_KEY_SECONDS * 1000,
      () => void guard.release('it took too long').catch(ignore),
    );
    try {
      return await guard.transmit({ name: 'verify' }, 'test', work);
    } finally {
      limit.cancel();
      await guard.release('the test is over');
    }
  };
}

async function takeReadings(
  { description, settings }: Device,
  signal: AbortSignal,
): Promise<Report['readings']> {
  const readings: Report['readings'][number][] = [];
  for (const name of Object.keys(description.readings ?? {})) {
    if (signal.aborted || !settings) break;
    say(`Reading ${name}`);
    readings.push(
      await settings.read(name).then(
        (value) => ({ name, value }),
        (error: unknown) => ({ name, failure: toRigportError(error).message }),
      ),
    );
  }
  return readings;
}

async function settle(
  device: Device,
  { station, signal, owner, mayTransmit }: Examination,
): Promise<Finding[]> {
  const { description } = device;
  const questions = Object.values(description.questions ?? {});
  const findings: Finding[] = [];
  const announce = () => {
    const next = questions[findings.length];
    if (next && !signal.aborted) say(`[${findings.length + 1}/${questions.length}] ${next.question}`);
  };
  announce();
  const transmit = mayTransmit ? briefly(station) : undefined;
  for await (const finding of verify(device, { signal, transmit, ask: owner?.choose.bind(owner) })) {
    findings.push(finding);
    if (!signal.aborted) say(`  ${printable(describeFinding(description, finding))}`);
    announce();
  }
  return findings;
}

/** Opens the station's one device, and finds out what it can. */
export async function examine(examination: Examination): Promise<Report> {
  const { station, signal } = examination;
  await station.start();
  const [slot] = station.slots;
  const { device, description, lastError } = slot ?? {};
  const failure = device ? null : (lastError?.message ?? 'the check was broken off');
  const unsettled = Object.keys(description?.questions ?? {}).map((id) => ({
    id,
    answer: null,
    reason: 'the device did not open',
  }));
  const questions = device ? await settle(device, examination) : unsettled;
  const readings = device ? await takeReadings(device, signal) : [];
  return {
    rigportReport: REPORT_VERSION,
    rigport: VERSION,
    model: station.name,
    identity: device?.status.state.identity ?? null,
    failure,
    readings,
    questions,
    surprises: slot?.surprises ?? [],
    settings: consequences(description?.questions, questions).settings,
  };
}

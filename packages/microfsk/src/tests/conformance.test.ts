import { conformance, questionChecks } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { microfsk } from '../index.js';

const seeds = Number(process.env.RIGPORT_SEEDS ?? 10);

describe('conformance', () => {
  for (const { name, run } of conformance(microfsk, { seeds })) test(name, run, 30_000 + 1000 * seeds);
});

describe('verify', () => {
  const ownerIsNeverAsked = () => undefined;
  for (const { name, run } of questionChecks(microfsk, ownerIsNeverAsked)) test(name, run);
});

import { conformance } from '@rigport/core/testing';
import { test } from 'vitest';
import { hamlib } from '../index.js';

const seeds = Number(process.env.RIGPORT_SEEDS ?? 10);
for (const { name, run } of conformance(hamlib, { seeds })) test(name, run, 600_000);

import { conformance } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { microfsk } from './index.js';

describe('conformance', () => {
  for (const { name, run } of conformance(microfsk)) test(name, run);
});

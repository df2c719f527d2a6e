import { test } from 'node:test';
import { conformance } from '@rigport/core/testing';
import plugin from './plugin.js';

for (const { name, run } of conformance(plugin, { answers: false })) test(name, run);

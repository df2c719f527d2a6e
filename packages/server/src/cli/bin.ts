#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { main } from './main.js';

process.exitCode = await main(process.argv.slice(2));

// Under steady traffic V8 would grow its young generation by some 30 MB. This comes last, since a changed flag voids Node's code cache.
setFlagsFromString('--semi-space-growth-factor=1');

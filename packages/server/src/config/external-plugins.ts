import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CAPABILITIES, CONTRACT_VERSION, RigportError, toRigportError, type Plugin } from '@rigport/core';
import { Ajv } from 'ajv';
import { BUILT_IN_MODELS } from '../plugins.js';

const TEXT = { type: 'string' };
const TABLE = { type: 'object', additionalProperties: { type: 'object' } };
const DESCRIPTION_SCHEMA = {
  type: 'object',
  required: ['model', 'name', 'role', 'evidence', 'line', 'baudRates', 'capabilities'],
  properties: {
    model: { type: 'string', pattern: '^[a-z][a-z0-9-]*$' },
    manufacturer: TEXT,
    name: TEXT,
    role: { enum: ['radio', 'modem'] },
    evidence: { enum: ['manual', 'simulator', 'hardware'] },
    line: { type: 'object', required: ['baudRate', 'dataBits', 'parity', 'stopBits'] },
    baudRates: { type: 'array', minItems: 1, items: { type: 'integer' } },
    capabilities: { type: 'array', items: { enum: CAPABILITIES } },
    frequency: { type: 'object', required: ['receiveRanges', 'transmitRanges', 'stepHz', 'split'] },
    modes: TABLE,
    settings: TABLE,
    readings: TABLE,
    actions: TABLE,
  },
};

function locate(specifier: string, configPath: string): string {
  const file = resolve(configPath, '..', specifier);
  if (/^\.|\.[cm]?js$/.test(specifier) || isAbsolute(specifier)) {
    if (existsSync(file)) return createRequire(file).resolve(file);
    throw new Error(`there is no file ${file}`);
  }
  try {
    return createRequire(resolve(configPath)).resolve(specifier);
  } catch (cause) {
    throw new Error('no such package can be loaded from the folder of this file; install it there', {
      cause,
    });
  }
}

function check(candidate: Partial<Plugin>): Plugin {
  if (candidate.contractVersion !== CONTRACT_VERSION) {
    const version = JSON.stringify(candidate.contractVersion);
    throw new Error(
      `it is built for contract version ${version}, and this rigport has version ${CONTRACT_VERSION}`,
    );
  }
  const ajv = new Ajv({ strict: false });
  if (!ajv.validate(DESCRIPTION_SCHEMA, candidate.description))
    throw new Error(ajv.errorsText(ajv.errors, { dataVar: 'its description' }));
  const missing = (['open', 'loadSimulator'] as const).find((name) => typeof candidate[name] !== 'function');
  if (missing) throw new Error(`it has no function "${missing}"`);
  const plugin = candidate as Plugin;
  if (BUILT_IN_MODELS.includes(plugin.description.model))
    throw new Error(`the model "${plugin.description.model}" is built in`);
  return plugin;
}

/** Every plugin that a file or package exports. Both are looked for from the configuration file. */
export async function loadExternalPlugins(specifier: string, configPath: string): Promise<Plugin[]> {
  try {
    const exported = (await import(pathToFileURL(locate(specifier, configPath)).href)) as Record<
      string,
      unknown
    >;
    const isCandidate = (value: unknown) =>
      typeof value === 'object' && value !== null && 'contractVersion' in value;
    const candidates = [...new Set(Object.values(exported))].filter(isCandidate);
    if (candidates.length === 0) throw new Error('it exports no object with a contractVersion');
    return candidates.map((candidate) => check(candidate as Partial<Plugin>));
  } catch (cause) {
    throw new RigportError(
      'invalid-config',
      `cannot load the plugin ${specifier}: ${toRigportError(cause).message}`,
      { cause },
    );
  }
}

import { entryOf, parseValue, RigportError, toRigportError, unknownName } from '@rigport/core';
import { Ajv, type ErrorObject } from 'ajv';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from 'yaml';
import { parseFrequencyHz } from '../frequency-text.js';
import type { Schema } from './schema.js';

export type KeyPath = readonly (string | number)[];

const EMPTY = /^(|~|null)$/;
/** What a word processor makes of quotes. */
const CURLY_QUOTED = /^[“„‘](.*)[”“’]$/;
const SHAPES: Readonly<Record<string, string>> = { array: 'a list', object: 'a set of "key: value" lines' };

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A YAML file, checked against a schema, that can say on which line a key stands. */
export class ConfigDocument {
  private readonly lines = new LineCounter();
  private readonly yaml: Document;

  constructor(
    private readonly fileName: string,
    text: string,
  ) {
    // Every value is read as text and typed by the schema, so that a selcal of 0123 or the call 1E10 stays as written.
    this.yaml = parseDocument(text, {
      schema: 'failsafe',
      merge: true,
      lineCounter: this.lines,
      prettyErrors: false,
      logLevel: 'error',
    });
    const [error] = this.yaml.errors;
    if (!error) return;
    const hint = error.code === 'BAD_DQ_ESCAPE' ? '; put a Windows path in single quotes' : '';
    throw new RigportError(
      'invalid-config',
      `${fileName}:${this.lines.linePos(error.pos[0]).line}: ${error.message}${hint}`,
    );
  }

  read(schema: Schema): unknown {
    const data = this.typed(this.at([], (): unknown => this.yaml.toJS()) ?? {}, schema, []);
    const ajv = new Ajv({ strictSchema: false, meta: false, validateSchema: false });
    const [error] = ajv.validate(schema, data) ? [] : (ajv.errors ?? []);
    if (error) throw this.problem(error.instancePath.split('/').slice(1), explain(error));
    return data;
  }

  /** Runs a check, and says of its failure where in the file it is. */
  at<T>(path: KeyPath, check: () => T): T {
    try {
      return check();
    } catch (error) {
      throw this.problem(path, toRigportError(error).message);
    }
  }

  problem(path: KeyPath, message: string): RigportError {
    const key = path
      .map((step) => (/^\d+$/.test(String(step)) ? `[${step}]` : `.${step}`))
      .join('')
      .slice(1);
    return new RigportError(
      'invalid-config',
      `${this.fileName}:${this.lineOf(path)}: ${key && `${key}: `}${message}`,
    );
  }

  /** The line of the key, or of the nearest one above it that the file spells out. */
  lineOf(path: KeyPath): number {
    let node: unknown = this.yaml.contents;
    let offset = 0;
    for (const step of path) {
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && key.value === String(step))
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      const marker = pair?.key ?? node;
      if (isNode(marker)) offset = marker.range?.[0] ?? offset;
    }
    return Math.max(1, this.lines.linePos(offset).line);
  }

  /** Turns text into what the schema asks for. What has the wrong shape is left for the validator to name. */
  private typed(value: unknown, schema: Schema, path: KeyPath): unknown {
    if (schema.type === undefined) {
      const shape = Array.isArray(value) ? 'array' : isRecord(value) ? 'object' : undefined;
      const fitting = schema.anyOf.find(({ type }) =>
        shape ? type === shape : !entryOf(SHAPES, type ?? ''),
      );
      if (!fitting) throw this.problem(path, 'must be a single value');
      return this.typed(value, fitting, path);
    }
    if (schema.type === 'array') {
      const items: unknown = typeof value === 'string' && schema.items.type === 'string' ? [value] : value;
      return Array.isArray(items)
        ? items.map((item, index) => this.typed(item, schema.items, [...path, index]))
        : items;
    }
    if (schema.type === 'object') return isRecord(value) ? this.typedEntries(value, schema, path) : value;
    if (typeof value !== 'string') throw this.problem(path, 'must be a single value');

    const word = value.replace(CURLY_QUOTED, '$1');
    return this.at(path, () =>
      parseValue('it', schema, schema.unit === 'Hz' ? parseFrequencyHz(word) : word),
    );
  }

  private typedEntries(record: Record<string, unknown>, schema: Schema & { type: 'object' }, path: KeyPath) {
    const { properties = {}, additionalProperties } = schema;
    const entries = Object.entries(record).flatMap(([key, value]) => {
      const inner = entryOf(properties, key) ?? additionalProperties;
      if (!inner) throw this.problem([...path, key], unknownName('key', key, Object.keys(properties)));
      if (value === null && /^\d+$/.test(key))
        throw this.problem(path, 'inside { }, a number takes a point, not a comma');
      const isSection = inner.type === 'object' || inner.type === 'array';
      const isEmpty = value === null || (typeof value === 'string' && EMPTY.test(value));
      // An empty list of permissions could mean all or none, so it must be written out.
      if (isEmpty && (key === 'allow' || key === 'ranges'))
        throw this.problem([...path, key], 'is empty; fill it in or remove it');
      return isEmpty && (isSection || key in properties)
        ? []
        : [[key, this.typed(value ?? '', inner, [...path, key])] as const];
    });
    return Object.fromEntries(entries);
  }
}

function explain({ keyword, params, message = 'is wrong' }: ErrorObject): string {
  const { missingProperty, type } = params as { missingProperty?: string; type?: string };
  if (keyword === 'required') return `the key "${missingProperty ?? ''}" is missing`;
  return keyword === 'type'
    ? `must be ${entryOf(SHAPES, type ?? '') ?? type ?? ''}`
    : message.replace('NOT', 'not');
}

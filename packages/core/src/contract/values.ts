import { Ajv, type ValidateFunction } from 'ajv';
import { RigportError } from './errors.js';

export type Value = boolean | number | string;
export type Json = Value | null | readonly Json[] | { readonly [key: string]: Json | undefined };

/** A small JSON Schema, with a few words for people. */
export type ValueSpec =
  | { readonly type: 'boolean' }
  | {
      readonly type: 'integer' | 'number';
      readonly minimum?: number;
      readonly maximum?: number;
      readonly multipleOf?: number;
      readonly enum?: readonly number[];
      readonly unit?: string;
    }
  | {
      readonly type: 'string';
      readonly enum?: readonly string[];
      readonly maxLength?: number;
      readonly pattern?: string;
      /** The pattern in words: "3 to 8 letters and digits". */
      readonly form?: string;
      /** Folds what people type, as for call signs. */
      readonly upperCase?: boolean;
    };

export type ValueOf<Spec extends ValueSpec> = Spec extends { enum: readonly (infer Choice extends Value)[] }
  ? Choice
  : Spec extends { type: 'boolean' }
    ? boolean
    : Spec extends { type: 'string' }
      ? string
      : number;

const BOOLEAN_WORDS = new Map([
  ...['1', 'true', 'on', 'yes'].map((word) => [word, true] as const),
  ...['0', 'false', 'off', 'no'].map((word) => [word, false] as const),
]);
const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;

let ajv: Ajv | undefined;
const validators = new WeakMap<ValueSpec, ValidateFunction<Value>>();

function validator(spec: ValueSpec): ValidateFunction<Value> {
  let validate = validators.get(spec);
  if (!validate) {
    // Checking the schema itself would add a tenth of a second to start-up; the compiler has checked its shape.
    ajv ??= new Ajv({ strictSchema: false, meta: false, validateSchema: false, multipleOfPrecision: 9 });
    validate = ajv.compile<Value>(spec);
    ajv.removeSchema(spec);
    validators.set(spec, validate);
  }
  return validate;
}

/** A decimal number with a point or a comma; NaN for anything else. */
export function parseDecimal(text: string): number {
  return DECIMAL.test(text) ? Number(text.replace(',', '.')) : NaN;
}

function coerce(spec: ValueSpec, input: unknown): unknown {
  if (typeof input !== 'string' && typeof input !== 'number') return input;
  const text = String(input);
  if (spec.type === 'boolean') return BOOLEAN_WORDS.get(text.trim().toLowerCase());
  if (spec.type !== 'string') return parseDecimal(text.trim());
  if (spec.enum) return spec.enum.find((choice) => choice.toLowerCase() === text.trim().toLowerCase());
  return spec.upperCase ? text.toUpperCase() : text;
}

/** What a value may be, in words that follow "must be". */
export function describeValue(spec: ValueSpec): string {
  if (spec.type === 'boolean') return 'on or off';
  if (spec.enum) return `one of ${spec.enum.join(', ')}`;
  if (spec.type === 'string') {
    return spec.form ?? (spec.maxLength ? `text of at most ${spec.maxLength} characters` : 'text');
  }
  return [
    spec.type === 'integer' ? 'a whole number' : 'a number',
    spec.minimum !== undefined && `from ${spec.minimum}`,
    spec.maximum !== undefined && `to ${spec.maximum}`,
    spec.unit && `(${spec.unit})`,
    spec.multipleOf && `in steps of ${spec.multipleOf}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Checks a value, given typed or as people write it: `on`, `0,5`, `Baudot`. */
export function parseValue<Spec extends ValueSpec>(name: string, spec: Spec, input: unknown): ValueOf<Spec> {
  const value = coerce(spec, input);
  if (validator(spec)(value)) return value as ValueOf<Spec>;
  const given = typeof input === 'number' ? input : JSON.stringify(input);
  throw new RigportError('invalid-argument', `${name} must be ${describeValue(spec)}, not ${given}`);
}

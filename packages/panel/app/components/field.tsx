import type { Value, ValueSpec } from '@rigport/core';

/** The range or form of a value, where its control does not show that by itself. */
export function hint(spec: ValueSpec): string {
  if (spec.type === 'boolean') return '';
  if (spec.type === 'string') return spec.form ?? '';
  const range =
    spec.minimum !== undefined && spec.maximum !== undefined ? `${spec.minimum} to ${spec.maximum}` : '';
  return [range, spec.unit].filter(Boolean).join(' ');
}

interface Props {
  readonly label: string;
  readonly spec: ValueSpec;
  readonly value: Value | undefined;
  readonly unset: string;
  readonly onInput: (text: string) => void;
  /** The operator has finished with it: chosen, pressed Enter, or left. */
  readonly onCommit?: (text: string) => void;
}

export function Field({ label, spec, value, unset, onInput, onCommit }: Props) {
  const choices: readonly Value[] | undefined = spec.type === 'boolean' ? ['on', 'off'] : spec.enum;
  const text = typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value ?? '');
  const events = {
    onInput: (event: { currentTarget: { value: string } }) => onInput(event.currentTarget.value),
    onChange: (event: { currentTarget: { value: string } }) => onCommit?.(event.currentTarget.value),
  };
  if (!choices) {
    return (
      <input
        aria-label={label}
        value={text}
        placeholder={unset}
        inputMode={spec.type === 'string' ? 'text' : 'decimal'}
        autocomplete="off"
        {...events}
      />
    );
  }
  return (
    <select aria-label={label} value={text} {...events}>
      <option value="" disabled hidden>
        {unset}
      </option>
      {choices.map((choice) => (
        <option key={choice}>{choice}</option>
      ))}
    </select>
  );
}

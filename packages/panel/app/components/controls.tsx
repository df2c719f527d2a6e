import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { Json, SettingSpec } from '@rigport/core';
import type { Layout } from '../../src/index.js';
import type { Rig } from '../rig.js';
import { Field, hint } from './field.js';

/** Above this many, a list gets a field to search it. */
const SHORT_LIST = 12;

interface ListProps<Spec> {
  readonly title: string;
  readonly specs: Readonly<Record<string, Spec>>;
  readonly children: (name: string, spec: Spec) => ComponentChildren;
}

function List<Spec extends { readonly help: string }>({ title, specs, children }: ListProps<Spec>) {
  const [open, setOpen] = useState(false);
  const [filter, setFilter] = useState('');
  const entries = Object.entries(specs);
  if (entries.length === 0) return null;
  const shown = entries.filter(([name, { help }]) =>
    `${name} ${help}`.toLowerCase().includes(filter.toLowerCase()),
  );
  return (
    <details class="card" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {title} <small>{entries.length}</small>
      </summary>
      {entries.length > SHORT_LIST && (
        <input
          class="filter"
          type="search"
          aria-label={`Search ${title.toLowerCase()}`}
          placeholder="Search"
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
      )}
      {open && shown.map(([name, spec]) => children(name, spec))}
    </details>
  );
}

function Caption({ name, help, children }: { name: string; help: string; children?: ComponentChildren }) {
  return (
    <span class="caption">
      {name} {children}
      <small class="line help">{help}</small>
    </span>
  );
}

/** The outcome of a request, to show beside the control that made it. */
function useOutcome() {
  const [outcome, setOutcome] = useState<{ text: string; failed?: boolean }>();
  const format = (result: Json | undefined) =>
    result == null ? 'Done' : typeof result === 'string' ? result : JSON.stringify(result, null, 1);
  const follow = (work: Promise<Json | undefined>) => {
    setOutcome({ text: 'Waiting…' });
    work.then(
      (result) => setOutcome({ text: format(result) }),
      (error: unknown) => setOutcome({ text: (error as Error).message, failed: true }),
    );
  };
  return [
    outcome && <output class={outcome.failed ? 'problem' : ''}>{outcome.text}</output>,
    follow,
  ] as const;
}

function Setting({ rig, name, spec }: { rig: Rig; name: string; spec: SettingSpec }) {
  const [draft, setDraft] = useState<string>();
  const commit = (text: string) => void rig.tell('set', name, text).then(() => setDraft(undefined));
  return (
    <div class="control">
      <Caption name={name} help={spec.help}>
        <small>{hint(spec)}</small>
        {rig.state.pending.includes(name) && <span class="tag busy">On its way</span>}
      </Caption>
      <Field
        label={name}
        spec={spec}
        value={draft ?? rig.state.values[name]}
        unset="unknown"
        onInput={setDraft}
        onCommit={commit}
      />
    </div>
  );
}

function Reading({ rig, name, spec }: { rig: Rig; name: string; spec: Layout['readings'][string] }) {
  const [outcome, follow] = useOutcome();
  return (
    <div class="control">
      <Caption name={name} help={spec.help}>
        <small>{spec.unit}</small>
      </Caption>
      <button
        aria-label={`Read ${name}`}
        onClick={() => follow(rig.ask('read', name).then((value) => value ?? 'unknown'))}
      >
        Read
      </button>
      {outcome}
    </div>
  );
}

function Action({ rig, name, spec }: { rig: Rig; name: string; spec: Layout['actions'][string] }) {
  const [outcome, follow] = useOutcome();
  const [typed, setTyped] = useState<Record<string, string>>({});
  const { arguments: specs = [], locked, dangerous, effects } = spec;
  const run = (event: Event) => {
    event.preventDefault();
    if (dangerous && !confirm(`Run ${name}? ${spec.help}`)) return;
    const words = specs.flatMap(({ name: argument, optional, repeats }) => {
      const text = typed[argument] ?? '';
      return optional && !text ? [] : repeats ? text.trim().split(/\s+/) : [text];
    });
    follow(rig.ask('action', name, ...words));
  };
  return (
    <form class="control" onSubmit={run}>
      <Caption name={name} help={locked ? `${spec.help}. Name it under "unlock" to allow it.` : spec.help}>
        {effects?.includes('transmits') && <span class="tag warning">Transmits</span>}
        {locked && <span class="tag">Locked</span>}
      </Caption>
      <fieldset class="row" disabled={locked}>
        {specs.map((argument) => (
          <Field
            key={argument.name}
            label={`${name} ${argument.name}`}
            spec={argument}
            value={typed[argument.name]}
            unset={`${argument.name} ${hint(argument)}`}
            onInput={(text) => setTyped({ ...typed, [argument.name]: text })}
          />
        ))}
        <button aria-label={`Run ${name}`}>Run</button>
      </fieldset>
      {outcome}
    </form>
  );
}

export function Settings({ rig }: { rig: Rig }) {
  return (
    <List title="Settings" specs={rig.layout.settings}>
      {(name, spec) => <Setting key={name} {...{ rig, name, spec }} />}
    </List>
  );
}

export function Readings({ rig }: { rig: Rig }) {
  return (
    <List title="Readings" specs={rig.layout.readings}>
      {(name, spec) => <Reading key={name} {...{ rig, name, spec }} />}
    </List>
  );
}

export function Actions({ rig }: { rig: Rig }) {
  return (
    <List title="Actions" specs={rig.layout.actions}>
      {(name, spec) => <Action key={name} {...{ rig, name, spec }} />}
    </List>
  );
}

import { parseAction, type ActionTable, type AnyActionHandlers } from '../contract/actions.js';
import type { Actions } from '../contract/capabilities.js';
import { requireEntry } from '../contract/names.js';

/** The `actions` capability: it validates, and leaves the talking to the driver's functions. */
export class ActionRunner<Handlers extends AnyActionHandlers> implements Actions<Handlers> {
  constructor(
    private readonly table: () => ActionTable | undefined,
    private readonly unlock: readonly string[],
    private readonly handlers: Handlers,
  ) {}

  async run<Name extends keyof Handlers & string>(
    name: Name,
    ...inputs: Parameters<Handlers[Name]>
  ): Promise<Awaited<ReturnType<Handlers[Name]>>> {
    const values = parseAction(this.table(), this.unlock, name, inputs);
    const result = await requireEntry('action', this.handlers, name)(...(values as never));
    return result as Awaited<ReturnType<Handlers[Name]>>;
  }
}

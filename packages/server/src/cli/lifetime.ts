import { toRigportError, type Log } from '@rigport/core';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** Ends the process only through `close`, on a signal or a crash. A second signal can't cut the unkeying short. */
export function closeOnExit(service: { close(): Promise<void> }, log: Log): void {
  let closing = false;
  const end = (exitCode: number) => {
    if (closing) return;
    closing = true;
    void service.close().finally(() => process.exit(exitCode));
  };
  for (const signal of STOP_SIGNALS) process.on(signal, () => end(0));
  process.on('uncaughtException', (error) => {
    end(1);
    const { stack = toRigportError(error).message } = error instanceof Error ? error : {};
    for (const line of `stopping after a bug: ${stack}`.split('\n')) log('error', line);
  });
}

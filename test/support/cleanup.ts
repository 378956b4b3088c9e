const pending: (() => unknown)[] = [];

/** Registers something to undo. Under Vitest that happens after the test file. A script calls `cleanUp`. */
export function onCleanup(undo: () => unknown): void {
  pending.push(undo);
}

/** Undoes everything, the latest first, and goes on past errors. */
export async function cleanUp(): Promise<void> {
  const errors: unknown[] = [];
  for (let undo = pending.pop(); undo; undo = pending.pop()) {
    try {
      await undo();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw new AggregateError(errors, 'Cleaning up failed');
}

/** For scripts: a throw at the top level, or Ctrl-C, leaves no server running. */
export function cleanUpOnFailure(): void {
  const fail = (cause: unknown): void => {
    console.error(cause);
    void cleanUp().finally(() => process.exit(1));
  };
  process.once('uncaughtException', fail).once('SIGINT', fail).once('SIGTERM', fail);
}

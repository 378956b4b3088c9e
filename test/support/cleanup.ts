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

/** Stands between the chunks of a live input, and says that no more has come for now. */
export const PAUSE = Symbol('pause');

export type Chunk = Uint8Array | typeof PAUSE;

/** Long enough for a program that writes a header and then its rows. */
const PAUSE_MS = 100;

/** Marks where a pipe or a socket falls silent, so that a reader stops waiting for a larger sample of it. */
export async function* withPauses(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Chunk> {
  const iterator = chunks[Symbol.asyncIterator]();
  let timer: NodeJS.Timeout | undefined;
  try {
    for (;;) {
      const next = iterator.next();
      // The time runs on while chunks trickle in, or a steady trickle would never be paused.
      const paused = new Promise<typeof PAUSE>((resolve) => (timer = setTimeout(resolve, PAUSE_MS, PAUSE)));
      let first = await Promise.race([next, paused]);
      let open = next;
      while (first !== PAUSE) {
        if (first.done) return;
        yield first.value;
        open = iterator.next();
        first = await Promise.race([paused, open]);
      }
      // Handled here, as the consumer may stop at the pause and never ask for it.
      open.catch(() => undefined);
      yield PAUSE;
      const woken = await open;
      if (woken.done) return;
      yield woken.value;
    }
  } finally {
    clearTimeout(timer);
    // Not awaited: it settles only after a read that is still open.
    iterator.return?.().catch(() => undefined);
  }
}

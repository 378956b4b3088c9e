import { EXIT } from '../terminal/exit.js';

/** `npm start` passes on the Ctrl-C that the terminal has already sent to its whole process group. */
const SAME_KEYSTROKE_MS = 500;

/** Aborted when the process is asked to stop. Whoever asks again does not want to wait, and gets `force`. */
export function stopSignal(force: () => void = () => undefined): AbortSignal {
  const stop = new AbortController();
  let askedAt = 0;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      if (!stop.signal.aborted) {
        askedAt = performance.now();
        stop.abort();
      } else if (signal === 'SIGINT' && performance.now() - askedAt > SAME_KEYSTROKE_MS) {
        force();
        process.exit(EXIT.interrupted);
      }
    });
  }
  return stop.signal;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
  );
}

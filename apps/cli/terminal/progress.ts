import { safeLines, safeText } from './safe-text.js';

const TERMINAL_INTERVAL_MS = 500;
const LOG_INTERVAL_MS = 10_000;

let lineIsShown = false;

/** Makes room for other output. The progress line comes back by itself. */
export function clearProgress(): void {
  if (lineIsShown) process.stderr.write('\r\x1b[K');
  lineIsShown = false;
}

/** Says something to the person at the terminal, on standard error, where it stays out of a pipe's way. */
export function tell(text: string): void {
  clearProgress();
  process.stderr.write(`${safeLines(text)}\n`);
}

/** Describes work that turns out to be long: one line that is redrawn at a terminal, and a line now and then in a log. */
export async function withProgress<T>(describe: () => string, work: Promise<T>): Promise<T> {
  const { stderr } = process;
  const redraw = (): void => {
    stderr.write(`\r\x1b[K${safeText(describe()).slice(0, (stderr.columns || 80) - 1)}`);
    lineIsShown = true;
  };
  const timer = stderr.isTTY
    ? setInterval(redraw, TERMINAL_INTERVAL_MS)
    : setInterval(() => tell(describe()), LOG_INTERVAL_MS);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    clearProgress();
  }
}

import type { LogLine } from '#storage/insight/logs.js';

/** Of printed lines, and as many others, between two calls of `tick`. */
const MAX_LINES = 500;
const MAX_LINE_LENGTH = 8192;

/** What a slot logs and prints. A job can print millions of lines a second, so they are limited at the source. */
export class ThreadLog {
  private seen = { print: 0, other: 0 };

  constructor(private readonly send: (line: LogLine) => void) {}

  add(line: LogLine): void {
    if (++this.seen[line.level === 'print' ? 'print' : 'other'] > MAX_LINES) return;
    this.send({ ...line, message: line.message.slice(0, MAX_LINE_LENGTH) });
  }

  /** Says what was left out, and allows lines again. */
  tick(): void {
    const leftOut = Math.max(this.seen.print - MAX_LINES, 0) + Math.max(this.seen.other - MAX_LINES, 0);
    const level = this.seen.other > MAX_LINES ? 'warn' : 'print';
    this.seen = { print: 0, other: 0 };
    if (leftOut > 0)
      this.send({ level, message: `… ${leftOut} lines were left out, as they came too fast.` });
  }

  /** Turns each write to the stream, such as a `console.log`, into a line. */
  capture(stream: NodeJS.WritableStream, level: LogLine['level']): void {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const text = typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
      if (text) this.add({ level, message: text.endsWith('\n') ? text.slice(0, -1) : text });
      const done = rest.at(-1);
      if (typeof done === 'function') queueMicrotask(done as () => void);
      return true;
    };
  }
}

import { writeSync } from 'node:fs';

const BUFFER_CHARACTERS = 64 * 1024;
const FULL_PIPE_WAIT_MS = 2;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/**
 * Writes lines in large pieces, and blocks the thread while a pipe is full. A step that prints cannot wait for a
 * promise, so blocking is what makes a slow reader slow the job, where a stream would buffer without limit.
 */
export class LineWriter {
  private pending = '';
  private broken = false;

  /** After a failed write, `onError` is called once and all later lines are dropped. */
  constructor(
    private readonly descriptor: number,
    private readonly onError: (error: NodeJS.ErrnoException) => void,
  ) {}

  write(line: string): void {
    if (this.broken) return;
    if (this.pending === '') setImmediate(() => this.flush());
    this.pending += `${line}\n`;
    if (this.pending.length >= BUFFER_CHARACTERS) this.flush();
  }

  flush(): void {
    const bytes = Buffer.from(this.pending);
    this.pending = '';
    for (let written = 0; written < bytes.length && !this.broken;) {
      try {
        written += writeSync(this.descriptor, bytes, written);
      } catch (error) {
        this.recover(error as NodeJS.ErrnoException);
      }
    }
  }

  private recover(error: NodeJS.ErrnoException): void {
    if (error.code === 'EAGAIN') {
      Atomics.wait(neverSignalled, 0, 0, FULL_PIPE_WAIT_MS);
    } else {
      this.broken = true;
      this.onError(error);
    }
  }
}

import { open, rm, type FileHandle } from 'node:fs/promises';
import { fileError } from './list-files.js';

/** A file that is being written. Text is gathered, and written in order in large pieces. */
export class Part {
  private pending = '';
  private handle: FileHandle | undefined;
  private written: Promise<void> = Promise.resolve();

  constructor(readonly path: string) {}

  get pendingLength(): number {
    return this.pending.length;
  }

  append(text: string): void {
    this.pending += text;
  }

  /** Once a write has failed, so does every later one. */
  flush(): Promise<void> {
    const text = this.pending;
    this.pending = '';
    return (this.written = this.written.then(async () => {
      try {
        this.handle ??= await open(this.path, 'w');
        await this.handle.appendFile(text);
      } catch (error) {
        throw fileError('write to', this.path, error);
      }
    }));
  }

  /** Makes the content durable. */
  async finish(): Promise<void> {
    try {
      await this.flush();
      await this.handle!.sync();
    } finally {
      await this.handle?.close();
    }
  }

  async discard(): Promise<void> {
    await this.written.catch(() => undefined);
    await this.handle?.close();
    await rm(this.path, { force: true });
  }
}

/** Makes a folder's names durable. Windows cannot open a folder, and has no need to. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(path, 'r');
  await handle.sync().finally(() => handle.close());
}

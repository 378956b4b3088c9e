import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { fileError } from './list-files.js';

const HEAD_BYTES = 4096;

/** Tells a file that has only grown from another of the same name. */
export type Fingerprint = { readonly bytes: number; readonly hash: string };

/** A file that is read by offsets. */
export class OpenFile {
  private constructor(private readonly handle: FileHandle) {}

  /** Gives nothing if there is no such file. */
  static async open(path: string): Promise<OpenFile | undefined> {
    try {
      return new OpenFile(await open(path, 'r'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw fileError('read', path, error);
    }
  }

  /** Empty at the end of the file. */
  async read(offset: number, most: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(Buffer.allocUnsafe(most), 0, most, offset);
    return buffer.subarray(0, bytesRead);
  }

  /** From `offset` to the end. The next chunk is fetched while the last is being parsed. */
  async *chunks(offset: number, size: number): AsyncGenerator<Buffer> {
    for (let at = offset, next = this.read(at, size); ;) {
      const chunk = await next;
      if (chunk.length === 0) return;
      next = this.read((at += chunk.length), size);
      // Handled here, as the consumer may stop before it asks.
      next.catch(() => undefined);
      yield chunk;
    }
  }

  async fingerprint(bytes = HEAD_BYTES): Promise<Fingerprint> {
    const head = await this.read(0, bytes);
    return { bytes: head.length, hash: createHash('sha256').update(head).digest('base64url').slice(0, 22) };
  }

  /** Whether this is the file of that fingerprint, and still has `size` bytes. */
  async continues(head: Fingerprint, size: number): Promise<boolean> {
    return (await this.stat()).size >= size && (await this.fingerprint(head.bytes)).hash === head.hash;
  }

  stat(): Promise<Stats> {
    return this.handle.stat();
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}

import { crc32 } from 'node:zlib';
import { Decoder } from '../encoding/decoder.js';
import { JobError } from '../errors.js';
import type { BlobStore } from '../runtime/ports.js';
import type { BlobRef } from '../runtime/snapshot.js';
import { BLOB_BYTES, type KeyedStore } from './keyed-store.js';

/** Every snapshot lists its whole chain, and a restore reads it, so its length is bounded. */
const MAX_CHANGE_BLOBS = 128;
/** A chain may hold this many times what a full copy would, before a full copy replaces it. */
const MAX_GROWTH = 4;

export interface ChainWrite {
  readonly blobs: readonly BlobRef[];
  readonly writtenBytes: number;
}

/**
 * A store's life in the blob store: one full copy, and then each checkpoint's changes. Compaction is no more than
 * writing a full copy again, after which no snapshot names the older blobs.
 */
export class BlobChain {
  private blobs: readonly BlobRef[] = [];
  private entries = 0;
  /** False until the chain holds exactly this subtask's keys. */
  private extensible = false;

  constructor(
    private readonly store: KeyedStore,
    private readonly storage: BlobStore,
    /** Resolves after the task has had a turn. */
    private readonly pause: () => Promise<void>,
  ) {}

  /** Captures the store as it is now, and writes it in the background to blobs whose ids start with `prefix`. */
  async write(prefix: string): Promise<ChainWrite> {
    const full = this.needsFullCopy();
    const capture = this.store.capture(full);
    const written: BlobRef[] = [];
    let upload: Promise<void> | undefined;
    for (let more = true; more;) {
      more = capture.advance();
      for (const bytes of capture.takeBlobs()) {
        const blob = { id: `${prefix}-${written.length}`, bytes: bytes.length, checksum: crc32(bytes) };
        written.push(blob);
        await upload;
        upload = this.storage.put(blob.id, bytes);
        upload.catch(() => {}); // It is awaited later, and must not count as unhandled until then.
      }
      if (more) await this.pause();
    }
    await upload;
    this.blobs = full ? written : [...this.blobs, ...written];
    this.entries = (full ? 0 : this.entries) + capture.entries;
    this.extensible = true;
    return { blobs: this.blobs, writtenBytes: sizeOf(written) };
  }

  /** Reads the chains of the former owners of this subtask's keys. With `extend`, the one chain is carried on. */
  async load(
    chains: readonly (readonly BlobRef[])[],
    owns: (hash: number) => boolean,
    extend: boolean,
  ): Promise<void> {
    const blobs = chains.flat();
    let next = blobs[0] && this.read(blobs[0]);
    for (let i = 1; next; i++) {
      const bytes = await next;
      next = blobs[i] && this.read(blobs[i]!);
      next?.catch(() => {});
      this.entries += this.store.load(new Decoder(bytes), owns);
    }
    if (!extend) return;
    this.blobs = blobs;
    this.extensible = true;
  }

  private needsFullCopy(): boolean {
    const { store } = this;
    if (!this.extensible) return true;
    if (store.changes === 0) return false;
    return (
      this.blobs.length - Math.ceil(store.liveBytes / BLOB_BYTES) >= MAX_CHANGE_BLOBS ||
      this.entries + store.changes > MAX_GROWTH * store.size ||
      sizeOf(this.blobs) > MAX_GROWTH * Math.max(store.liveBytes, 2 ** 20)
    );
  }

  private async read(blob: BlobRef): Promise<Uint8Array> {
    const bytes = await this.storage.get(blob.id);
    if (bytes?.length === blob.bytes && crc32(bytes) === blob.checksum) return bytes;
    throw new JobError(
      `The checkpoint is damaged: its part ${blob.id} ${bytes ? 'does not match its checksum' : 'is missing'}. ` +
        'Restore the database from a backup, or start the job from a savepoint.',
    );
  }
}

function sizeOf(blobs: readonly BlobRef[]): number {
  return blobs.reduce((sum, blob) => sum + blob.bytes, 0);
}

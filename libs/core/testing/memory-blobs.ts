import type { BlobStore } from '../runtime/ports.js';

export class MemoryBlobs implements BlobStore {
  readonly blobs = new Map<string, Uint8Array>();

  put(id: string, bytes: Uint8Array): Promise<void> {
    this.blobs.set(id, bytes);
    return Promise.resolve();
  }

  get(id: string): Promise<Uint8Array | undefined> {
    return Promise.resolve(this.blobs.get(id));
  }

  /** Deletes every other blob. */
  retain(ids: ReadonlySet<string>): void {
    for (const id of this.blobs.keys()) if (!ids.has(id)) this.blobs.delete(id);
  }
}

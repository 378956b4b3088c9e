import { createHash } from 'node:crypto';
import { JobError } from '#core/errors.js';
import { SNAPSHOT_FORMAT } from '#core/runtime/snapshot.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';

/** The snapshots of a checkpoint as they are stored. They hold the checksums of their blobs in turn. */
export interface Manifest {
  readonly snapshots: string;
  /** SHA-256, in hex. */
  readonly checksum: string;
}

const checksumOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export function toManifest(snapshots: readonly SlotSnapshot[]): Manifest {
  const text = JSON.stringify(snapshots);
  return { snapshots: text, checksum: checksumOf(text) };
}

/** Throws a `JobError` about `what`, such as "Checkpoint 7", if it is damaged or from a newer release. */
export function fromManifest(manifest: Manifest, what: string): SlotSnapshot[] {
  if (checksumOf(manifest.snapshots) !== manifest.checksum)
    throw new JobError(
      `${what} is damaged: it does not match its checksum. Nothing older is used in its place, as that would repeat output. Restore the database from a backup, or start a new job from a savepoint.`,
    );
  const snapshots = JSON.parse(manifest.snapshots) as SlotSnapshot[];
  const newer = snapshots.find(({ format }) => format > SNAPSHOT_FORMAT);
  if (newer)
    throw new JobError(
      `${what} has format ${newer.format}, and this release of Tidemark reads up to ${SNAPSHOT_FORMAT}. Use the release that wrote it, or a later one.`,
    );
  return snapshots;
}

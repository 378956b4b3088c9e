import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import { JobError } from '#core/errors.js';
import { blobsOf } from '#core/runtime/snapshot.js';
import type { BlobRef } from '#core/runtime/snapshot.js';
import { idSchema, planSchema } from '#rest/jobs.js';
import { savepointRequestSchema } from '#rest/savepoints.js';
import { fromManifest } from '#storage/checkpoints/manifest.js';

/*
 * A savepoint as a file, which is written and read a blob at a time:
 *
 *   "TIDEMARK" | format: uint32 | header's length: uint32 | header's SHA-256 | header: JSON | the blobs
 *
 * Numbers are big-endian. The header's snapshots give the order, the lengths and the checksums of the blobs.
 */

const MAGIC = Buffer.from('TIDEMARK');
const FORMAT = 1;
const PREAMBLE_BYTES = MAGIC.length + 4 + 4 + 32;
/** Of the header, and of each blob. */
const MAX_PIECE_BYTES = 256 * 2 ** 20;

const headerSchema = z.object({
  jobId: idSchema,
  jobName: z.string(),
  label: savepointRequestSchema.shape.label,
  checkpoint: z.int().positive(),
  stateBytes: z.int().nonnegative(),
  plan: planSchema,
  snapshots: z.string(),
  checksum: z.string(),
});
export type SavepointHeader = z.infer<typeof headerSchema>;

const sha256 = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();
const matches = (bytes: Buffer, ref: BlobRef): boolean =>
  bytes.length === ref.bytes && crc32(bytes) === ref.checksum >>> 0;

/** Throws at once if the snapshots are damaged, and breaks off at a blob that is. */
export function writeSavepointFile(
  header: SavepointHeader,
  readBlob: (id: string) => Promise<Buffer | undefined>,
): { bytes: number; chunks: AsyncGenerator<Buffer> } {
  const refs = refsOf(header);
  const json = Buffer.from(JSON.stringify(header));
  const numbers = Buffer.alloc(8);
  numbers.writeUInt32BE(FORMAT);
  numbers.writeUInt32BE(json.length, 4);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield Buffer.concat([MAGIC, numbers, sha256(json), json]);
    for (const ref of refs) {
      const bytes = await readBlob(ref.id);
      if (!bytes || !matches(bytes, ref))
        throw new Error(`The savepoint's blob ${ref.id} is missing or damaged.`);
      yield bytes;
    }
  }
  return {
    bytes: refs.reduce((sum, ref) => sum + ref.bytes, PREAMBLE_BYTES + json.length),
    chunks: chunks(),
  };
}

/** Checks every byte. What is wrong with the file is a `JobError`, from this call or from `blobs`. */
export async function readSavepointFile(
  file: AsyncIterable<Buffer>,
): Promise<{ header: SavepointHeader; blobs: AsyncGenerator<{ id: string; bytes: Buffer }> }> {
  const take = taker(file);
  const preamble = await take(PREAMBLE_BYTES);
  if (preamble.length < PREAMBLE_BYTES || !preamble.subarray(0, MAGIC.length).equals(MAGIC))
    throw new JobError('This is not a savepoint. Send the bytes that an export gave, as they are.');
  const format = preamble.readUInt32BE(MAGIC.length);
  if (format > FORMAT)
    throw new JobError(
      `The savepoint has format ${format}, and this release of Tidemark reads up to ${FORMAT}. Use the release that wrote it, or a later one.`,
    );
  const json = await take(preamble.readUInt32BE(MAGIC.length + 4));
  if (format < 1 || !sha256(json).equals(preamble.subarray(-32)))
    throw damaged('its header does not match its checksum');
  const { header, refs } = parseHeader(json);

  async function* blobs(): AsyncGenerator<{ id: string; bytes: Buffer }> {
    for (const ref of refs) {
      const bytes = await take(ref.bytes);
      if (bytes.length < ref.bytes) throw damaged('it is cut short');
      if (!matches(bytes, ref)) throw damaged('some of its state does not match its checksum');
      yield { id: ref.id, bytes };
    }
    if ((await take(1)).length > 0) throw damaged('it goes on after its end');
  }
  return { header, blobs: blobs() };
}

function parseHeader(json: Buffer): { header: SavepointHeader; refs: BlobRef[] } {
  try {
    const header = headerSchema.parse(JSON.parse(json.toString()));
    return { header, refs: refsOf(header) };
  } catch (error) {
    throw error instanceof JobError ? error : damaged('its header is not that of a savepoint');
  }
}

function refsOf(header: SavepointHeader): BlobRef[] {
  const refs = fromManifest(header, 'The savepoint').flatMap(blobsOf);
  return [...new Map(refs.map((ref) => [ref.id, ref])).values()];
}

function damaged(why: string): JobError {
  return new JobError(`The savepoint's file is damaged: ${why}. Nothing was imported. Export it again.`);
}

/** Gives a function that reads so many bytes, or fewer at the end. */
function taker(file: AsyncIterable<Buffer>): (bytes: number) => Promise<Buffer> {
  const chunks = file[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  return async (bytes) => {
    if (!(bytes <= MAX_PIECE_BYTES))
      throw damaged(`it names a piece of over ${MAX_PIECE_BYTES / 2 ** 20} MB`);
    const pieces = [rest];
    for (let size = rest.length; size < bytes;) {
      const next = await chunks.next();
      if (next.done) break;
      pieces.push(next.value);
      size += next.value.length;
    }
    const all = pieces.length === 1 ? rest : Buffer.concat(pieces);
    rest = all.subarray(bytes);
    return all.subarray(0, bytes);
  };
}

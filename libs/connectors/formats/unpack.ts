import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { JobError, messageOf } from '#core/errors.js';
import { hasUtf8Mark, iconv } from './encodings.js';
import { PAUSE, type Chunk } from './pauses.js';

type Chunks = AsyncIterable<Chunk> | Iterable<Chunk>;

/** Bytes in which a line end, a quote and a digit are those of ASCII. */
export interface Unpacked {
  readonly chunks: AsyncIterable<Chunk>;
  readonly encoding: string | undefined;
  /** Whether these are the input's own bytes, so that an offset in them is one in the input. */
  readonly verbatim: boolean;
}

const NO_TEXT: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a ZIP archive or an Excel workbook. Unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save the sheet as CSV'],
  [/^(28b52ffd|fd377a58|04224d18)/, 'compressed, and not by gzip. Unpack it first'],
  [/^25504446/, 'a PDF document. Give CSV, JSON or lines of text'],
];

const WIDE: readonly (readonly [RegExp, string])[] = [
  [/^fffe0000/, 'utf-32le'],
  [/^0000feff/, 'utf-32be'],
  [/^(fffe|(?!00)..00(?!00)..00)/, 'utf-16le'],
  [/^(feff|00(?!00)..00(?!00)..)/, 'utf-16be'],
];

/** Undoes gzip, and turns UTF-16 and UTF-32 into UTF-8. It waits for the first bytes, and passes on the pauses before them. */
export async function* unpack(
  input: Chunks,
  encoding: string | undefined,
): AsyncGenerator<typeof PAUSE, Unpacked> {
  let { head, chunks } = yield* peek(input);
  const gzipped = head[0] === 0x1f && head[1] === 0x8b;
  if (gzipped) ({ head, chunks } = yield* peek(gunzip(chunks)));

  const start = head.toString('hex', 0, 4);
  const kind = NO_TEXT.find(([magic]) => magic.test(start));
  if (kind) throw new JobError(`The input is ${kind[1]}.`);
  if (hasUtf8Mark(head)) return { chunks, encoding: 'utf-8', verbatim: !gzipped };
  const named = /^(utf|ucs).?(16|32|2|4)/i.test(encoding ?? '') ? encoding : undefined;
  const wide = WIDE.find(([mark]) => mark.test(start))?.[1] ?? named;
  if (wide) return { chunks: toUtf8(chunks, wide), encoding: 'utf-8', verbatim: false };
  return { chunks, encoding, verbatim: !gzipped };
}

/** Gives at least the first four bytes, and all the chunks again. */
async function* peek(
  input: Chunks,
): AsyncGenerator<typeof PAUSE, { head: Buffer; chunks: AsyncIterable<Chunk> }> {
  const rest = (async function* () {
    yield* input;
  })();
  let head = Buffer.alloc(0);
  let paused = false;
  while (head.length < 4 && !paused) {
    const next = await rest.next();
    if (next.done) break;
    if (next.value !== PAUSE) head = Buffer.concat([head, next.value]);
    else if (head.includes(0x0a)) paused = true;
    else yield PAUSE;
  }
  const chunks = (async function* (): AsyncGenerator<Chunk> {
    try {
      yield head;
      if (paused) yield PAUSE;
      yield* rest;
    } finally {
      await rest.return();
    }
  })();
  return { head, chunks };
}

/** Deflate packs at most about 1,000 to 1, so this much gives at most 16 MiB at a time. */
const PACKED_STEP = 16 * 1024;

/** Fed by hand and not by a pipe, so that a pause comes out after all that went in before it. */
async function* gunzip(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
  const stream = createGunzip({ chunkSize: 128 * 1024 });
  const output: Buffer[] = [];
  let failure: unknown;
  let wake = (): void => undefined;
  stream.on('data', (data: Buffer) => output.push(data));
  stream.on('error', (error) => (failure = error));
  stream.on('close', () => wake());
  const after = async function* (act: (done: () => void) => void): AsyncGenerator<Chunk> {
    if (!stream.closed) await new Promise<void>((resolve) => act((wake = resolve)));
    yield* output.splice(0);
    if (failure) throw new JobError(`The gzip data is damaged or cut short (${messageOf(failure)}).`);
  };
  try {
    for await (const chunk of chunks) {
      if (chunk === PAUSE) {
        await setImmediate();
        yield* output.splice(0);
        yield PAUSE;
        continue;
      }
      for (let at = 0; at < chunk.length; at += PACKED_STEP)
        yield* after((done) => stream.write(chunk.subarray(at, at + PACKED_STEP), () => done()));
    }
    yield* after(() => stream.end());
  } finally {
    stream.destroy();
  }
}

async function* toUtf8(chunks: AsyncIterable<Chunk>, encoding: string): AsyncGenerator<Chunk> {
  const decoder = iconv().getDecoder(encoding);
  // The encoder keeps half a surrogate pair until the next chunk brings the other.
  const encoder = iconv().getEncoder('utf-8');
  for await (const chunk of chunks)
    yield chunk === PAUSE ? PAUSE : encoder.write(decoder.write(Buffer.from(chunk)));
  yield encoder.write(decoder.end() ?? '');
}

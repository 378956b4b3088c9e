import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { JobOptions } from '#core/api/job.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';

export const BUNDLE_FORMAT = 1;
export const MAX_BUNDLE_BYTES = 32 * 1024 * 1024;

/** What can be chosen for a job without changing its file. */
export interface JobArguments {
  /** What the job finds in `env.params`. */
  readonly params?: Readonly<Record<string, string>>;
  /** Settings that replace the job's own. */
  readonly overrides?: JobOptions;
}

/** A job as it travels and is stored: plain JSON, from which every slot builds the same graph. */
export type Bundle = JobArguments & {
  readonly bundleFormat: typeof BUNDLE_FORMAT;
  /** The folder that the job's relative paths start from. */
  readonly baseDir?: string;
} & (
    | { readonly kind: 'json'; readonly job: Json }
    /** One ES module with an inline source map, whose default export is the job. */
    | { readonly kind: 'module'; readonly code: string }
  );

const envelope = {
  bundleFormat: z.literal(BUNDLE_FORMAT),
  baseDir: z.string().max(4096).optional(),
  params: z.record(z.string(), z.string()).optional(),
  // The names and values are checked where a job's own are, when its graph is built.
  overrides: z.record(z.string(), z.union([z.string(), z.number(), z.null()])).optional(),
};

export const bundleSchema = z.discriminatedUnion('kind', [
  z.strictObject({ ...envelope, kind: z.literal('json'), job: z.record(z.string(), z.unknown()) }),
  z.strictObject({ ...envelope, kind: z.literal('module'), code: z.string().min(1) }),
]);

/** Checks a bundle from a request, the database or a savepoint. Anything that is no bundle is taken for a JSON job. */
export function toBundle(body: unknown): Bundle {
  if (typeof body !== 'object' || body === null || !('bundleFormat' in body))
    return { bundleFormat: BUNDLE_FORMAT, kind: 'json', job: (body ?? null) as Json };
  if (typeof body.bundleFormat === 'number' && body.bundleFormat > BUNDLE_FORMAT)
    throw new JobError(
      `The job's bundle has format ${body.bundleFormat}, and this Tidemark reads up to format ${BUNDLE_FORMAT}. Upgrade Tidemark, or submit the job with the command line of this version.`,
    );
  const { error } = bundleSchema.safeParse(body);
  if (error) {
    const mistakes = error.issues.map(({ path, message }) => `${path.join('.') || 'bundle'}: ${message}`);
    throw new JobError(
      `The job's bundle is not valid (${mistakes.join('; ')}). "tidemark submit" makes one.`,
    );
  }
  return body as Bundle;
}

/** SHA-256 in hex, of the job together with its parameters and overrides. */
export function bundleHash(bundle: Bundle): string {
  return createHash('sha256').update(JSON.stringify(bundle)).digest('hex');
}

/** Where to run the job's code, so that relative paths mean what they did to its author. Absent on another machine. */
export function workingFolder({ baseDir }: Bundle): string | undefined {
  return baseDir !== undefined && existsSync(baseDir) ? baseDir : undefined;
}

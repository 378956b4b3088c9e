import type { ConnectionOptions } from 'node:tls';
import { z } from 'zod';
import type { Start } from '#core/connector/topics.js';
import { JobError } from '#core/errors.js';
import { parseDuration, type Duration } from '#core/time/duration.js';
import { toEpochMillis } from '#core/time/timestamps.js';
import type { Secrets } from '../secrets/secret.js';
import { secretOption } from '../secrets/secret-options.js';

const DURATION = 'Give whole milliseconds, or text such as "250ms", "10s" or "5m"';

export const durationOption = z
  .union([z.number(), z.string()], { error: DURATION })
  .refine((value) => (parseDuration(value) ?? 0) > 0, { error: DURATION }) as unknown as z.ZodType<
  Duration,
  Duration
>;

/** The milliseconds of a value that `durationOption` has passed. */
export function millisOf(duration: number | string): number {
  return parseDuration(duration)!;
}

export const retryForOption = durationOption
  .default('1m')
  .describe('How long an outage is waited out before the job restarts');

export const deliveryOption = z
  .enum(['exactly-once', 'at-least-once'])
  .default('exactly-once')
  .describe('"exactly-once" writes rows when their checkpoint is complete, "at-least-once" at once');

export const onDataLossOption = z
  .enum(['fail', 'skip'])
  .default('fail')
  .describe('What to do when records were removed before they were read');

const START = 'Give "earliest", "latest", epoch milliseconds or ISO 8601 text with a zone';

export const startFromOption = z
  .union([z.enum(['earliest', 'latest']), z.number(), z.string()], { error: START })
  .refine((value) => resolveStart(value) !== undefined, { error: START })
  .default('earliest')
  .describe('Where to start when no checkpoint says');

export function resolveStart(value: string | number): Start | undefined {
  if (value === 'earliest' || value === 'latest') return value;
  try {
    return Math.max(toEpochMillis(value), 0);
  } catch {
    return undefined;
  }
}

export const tlsOption = z
  .union([
    z.boolean(),
    z.strictObject({
      ca: secretOption.optional().describe('The certificates to trust, as PEM text'),
      cert: secretOption.optional().describe("The client's certificate, as PEM text"),
      key: secretOption.optional().describe("The client's private key, as PEM text"),
    }),
  ])
  .optional();

export function revealTls(tls: z.output<typeof tlsOption>, secrets: Secrets): ConnectionOptions | undefined {
  if (!tls) return undefined;
  const given = Object.entries(tls === true ? {} : tls).filter(([, pem]) => pem !== undefined);
  return Object.fromEntries(given.map(([name, pem]) => [name, secrets.reveal(pem, `tls.${name}`)]));
}

/** Checks the options of the connector called `what`. A message never repeats a value, which may be a secret. */
export function parseOptions<S extends z.ZodType>(schema: S, options: unknown, what: string): z.output<S> {
  const parsed = schema.safeParse(options);
  if (parsed.success) return parsed.data;
  const mistakes = parsed.error.issues.map(({ path, message }) =>
    path.length > 0 ? `${path.join('.')}: ${message}` : message,
  );
  throw new JobError(`The options of the ${what} are wrong. ${mistakes.join('; ')}`);
}

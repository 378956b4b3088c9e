import { z } from 'zod';
import { JobError } from '#core/errors.js';
import { formatDuration, parseDuration, type Duration } from '#core/time/duration.js';

const DURATION = 'Give a duration: whole milliseconds, or text such as "250ms", "10s", "5m", "1h" or "1d".';

export function duration(leastMs = 0): z.ZodType<Duration> {
  return z
    .union([z.string(), z.number()], {
      error: (issue) => (issue.input === undefined ? `This is missing. ${DURATION}` : DURATION),
    })
    .superRefine((value, context) => {
      const ms = parseDuration(value);
      if (ms === undefined) context.addIssue({ code: 'custom', message: DURATION, continue: false });
      else if (ms < leastMs)
        context.addIssue({
          code: 'custom',
          message: `Give at least ${formatDuration(leastMs)}.`,
          continue: false,
        });
    })
    .meta({ examples: ['10s', '1m', '1h'] }) as z.ZodType<Duration>;
}

/** A job's name or a node's id. */
export const name = z
  .string()
  // eslint-disable-next-line no-control-regex -- JSON Schema's patterns do not all know \p{Cc}
  .regex(/^[^.\x00-\x1f\x7f-\x9f]{1,100}$/, 'Use 1 to 100 characters, with no dot and no control character.');

export const fieldName = z.string().min(1).max(1000);

export const comment = z.string().optional().describe('For people. It changes nothing.');

/** A refinement that tries to build what a value describes, so that the API's own rules are reported at its path. */
export function builds<T>(build: (value: T) => unknown): (value: T, context: z.RefinementCtx) => void {
  return (value, context) => {
    if (context.issues.length > 0) return;
    try {
      build(value);
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
    }
  };
}

import { z } from 'zod';
import { REDACTED } from './redact.js';
import { describeUrlMistake, parseUrl } from './secret.js';

export const secretOption = z.union(
  [
    z
      .string()
      .min(1)
      .refine((text) => !isRedacted(text), {
        error: `It has ${REDACTED} where its secret was hidden. Write the secret again, or name a variable: { "env": "NAME" }`,
      }),
    z.strictObject({ env: z.string().regex(/^[A-Za-z_]\w*$/, 'Give the name of an environment variable') }),
  ],
  { error: 'Give text, or { "env": "NAME" } to read it from an environment variable' },
);

/** Whether the text was copied from an answer, as when a job is edited for an upgrade. */
function isRedacted(text: string): boolean {
  return /(^|[:/=])\*\*\*($|[@&])/.test(text);
}

/** A setting that is a URL with one of the given schemes, or names a variable that holds one. */
export function urlOption(schemes: readonly string[]): typeof secretOption {
  return secretOption.refine((url) => typeof url !== 'string' || parseUrl(url, schemes) !== undefined, {
    error: `It ${describeUrlMistake(schemes)}`,
  });
}

import { z } from 'zod';

export const mistakeSchema = z
  .object({
    path: z
      .string()
      .describe('Where it is, such as `nodes[1].window.size` or `line 7`. Empty for the whole.'),
    message: z.string(),
  })
  .meta({ id: 'Mistake' });
export type Mistake = z.infer<typeof mistakeSchema>;

/** The body of every error, as `application/problem+json` (RFC 9457). */
export const problemSchema = z
  .looseObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe('The kind of problem, for programs, such as `topic-not-found`.'),
    detail: z.string().describe('The cause and the remedy, for people.'),
    errors: z.array(mistakeSchema).optional(),
  })
  .meta({ id: 'Problem' });
export type ProblemDocument = z.infer<typeof problemSchema>;

import { z } from 'zod';
import type { Json } from '#core/json.js';
import { jobSchema } from './schema.js';

/** The JSON Schema (draft 7) of a job, with a description of each setting, for editors. */
export function jobJsonSchema(): { readonly [name: string]: Json } {
  const schema = z.toJSONSchema(jobSchema, { target: 'draft-7', io: 'input' });
  return { ...(JSON.parse(JSON.stringify(schema)) as Record<string, Json>), title: 'A Tidemark job' };
}

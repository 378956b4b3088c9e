import { buildGraph, type JobDefinition } from '#core/api/job.js';
import { JobError } from '#core/errors.js';
import { GraphError } from '#core/graph/graph-error.js';
import { InvalidJobError, mistakeAt } from './mistakes.js';
import { translateJob } from './translate.js';
import { validateJob } from './validate.js';

/**
 * Checks a JSON job and translates it. Whatever is wrong with it is thrown as an `InvalidJobError`. Relative paths
 * start from `baseDir`, or else from the current folder.
 */
export function defineJsonJob(
  value: unknown,
  { baseDir = '.' }: { readonly baseDir?: string } = {},
): JobDefinition {
  const valid = validateJob(value);
  try {
    const definition = translateJob(valid, baseDir);
    // Built once, so that what the engine refuses is also reported by its path.
    buildGraph(definition);
    return definition;
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    const index = valid.job.nodes.findIndex(({ id }) => error instanceof GraphError && id === error.node);
    throw new InvalidJobError([mistakeAt(index < 0 ? [] : ['nodes', index], error.message)]);
  }
}

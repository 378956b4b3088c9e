import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildGraph, isJobDefinition, type JobDefinition, type JobOptions } from '#core/api/job.js';
import { JobError, messageOf } from '#core/errors.js';
import type { JobGraph } from '#core/graph/graph.js';
import { type Bundle, toBundle } from './bundle.js';
import { provideApi } from './installation.js';
import { userFrames } from './user-frames.js';

/** Builds a new graph at each call, as every slot needs its own. `overrides` win over the bundle's. */
export type GraphBuilder = (overrides?: JobOptions) => JobGraph;

/**
 * Loads a job into this thread, which for a module means running the user's code. Whatever that throws, now or
 * when a graph is built, becomes a `JobError` that says where.
 */
export async function loadBundle(stored: Bundle): Promise<GraphBuilder> {
  const bundle = toBundle(stored);
  const build = (job: JobDefinition, overrides: JobOptions | undefined): JobGraph =>
    buildGraph(job, { params: bundle.params, overrides: { ...bundle.overrides, ...overrides } });

  if (bundle.kind === 'json') {
    const { defineJsonJob } = await import('./json/define-json-job.js');
    const job = defineJsonJob(bundle.job, { baseDir: bundle.baseDir });
    return (overrides) => build(job, overrides);
  }
  const job = await importJob(bundle.code);
  return (overrides) => {
    try {
      return build(job, overrides);
    } catch (error) {
      throw located(error);
    }
  };
}

async function importJob(code: string): Promise<JobDefinition> {
  await provideApi();
  // Only now, so that Node does not spend time on the maps of the engine's own files.
  process.setSourceMapsEnabled(true);
  const module = (await importCode(code)) as { default?: { default?: unknown } };
  // The second is a CommonJS file that was compiled from an ES module.
  const job = [module.default, module.default?.default].find(isJobDefinition);
  if (!job)
    throw new JobError("The file exports no job. Write: export default defineJob('name', (env) => { ... });");
  return job;
}

/** By way of a file, as Node maps no stack trace of a `data:` URL. */
async function importCode(code: string): Promise<unknown> {
  const folder = await mkdtemp(join(tmpdir(), 'tidemark-job-'));
  try {
    const file = join(folder, 'job.mjs');
    await writeFile(file, code);
    return await import(pathToFileURL(file).href).catch((error: unknown) => {
      throw located(error);
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function located(error: unknown): JobError {
  const problem =
    error instanceof JobError || !(error instanceof Error)
      ? messageOf(error)
      : `${error.name}: ${error.message}`;
  const frames = userFrames(error).slice(0, error instanceof JobError ? 1 : 5);
  return new JobError([problem, ...frames].join('\n'));
}

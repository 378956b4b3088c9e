import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleFile } from '#jobfile/bundle-file.js';
import type { Bundle } from '#jobfile/bundle.js';
import { type Api, Refusal } from '../support/api.js';
import { tempFolder } from '../support/folders.js';
import { waitFor } from '../support/wait.js';

interface Row {
  readonly key: string;
  readonly windowStart: string;
  readonly windowEnd: string;
  readonly events: number;
}

export interface Variation {
  readonly size?: string;
  readonly filter?: string;
  readonly parallelism?: number;
  readonly checkpointInterval?: string;
}

/** Counts the events of the topic `NAME-in` by key, in tumbling windows of 10 s, into `NAME-out`. */
export function countingJob(name: string, { size = '10s', filter, ...settings }: Variation = {}): object {
  const timestamp = { field: 'at', unit: 's' };
  return {
    name,
    checkpointInterval: '100ms',
    ...settings,
    nodes: [
      {
        id: 'in',
        type: 'source',
        connector: 'topic',
        topic: `${name}-in`,
        timestamp,
        watermarks: { maxOutOfOrderness: 0 },
      },
      ...(filter ? [{ id: 'kept', type: 'filter', input: 'in', where: filter }] : []),
      {
        id: 'counts',
        type: 'window',
        input: filter ? 'kept' : 'in',
        keyBy: 'key',
        window: { type: 'tumbling', size },
        aggregates: { events: { fn: 'count' } },
      },
      { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: `${name}-out` },
    ],
  };
}

/** The same job as a module, with `step` in its chain before `keyBy`. */
export function countingModule(name: string, step: string, options: object = {}): Promise<Bundle> {
  return bundleOf(`
    import { aggregates, defineJob, sinks, sources, watermarks, windows } from 'tidemark';
    export default defineJob(${JSON.stringify(name)}, ${JSON.stringify({ checkpointInterval: '100ms', ...options })}, (env) => {
      env.from(sources.topic('${name}-in'), { timestamp: ({ at }) => at * 1000, watermarks: watermarks.monotonous() }).id('in')
        ${step}
        .keyBy(({ key }) => key).window(windows.tumbling('10s')).aggregate({ events: aggregates.count() }).id('counts')
        .to(sinks.topic('${name}-out')).id('out');
    });`);
}

export function bundleOf(code: string): Promise<Bundle> {
  const file = join(tempFolder(), 'job.js');
  writeFileSync(file, code);
  return bundleFile(file);
}

/** Sends events written as `a@1 b@2`: a key, and a time in seconds. */
export function send(server: Api, name: string, events: string): Promise<void> {
  const parsed = events.split(' ').map((event) => event.split('@'));
  return server.send(
    `${name}-in`,
    parsed.map(([key, at]) => ({ key, at: Number(at) })),
  );
}

/** The results so far, sorted, as `a [0,10)=2`. */
export async function results(server: Api, name: string): Promise<string[]> {
  const seconds = (time: string): number => Date.parse(time) / 1000;
  const rows = await server.read<Row>(`${name}-out`);
  return rows
    .map((row) => `${row.key} [${seconds(row.windowStart)},${seconds(row.windowEnd)})=${row.events}`)
    .sort();
}

export async function untilResults(server: Api, name: string, count: number): Promise<string[]> {
  await waitFor(`${count} results of ${name}`, async () => (await results(server, name)).length >= count);
  return results(server, name);
}

/** Waits until the job's source has read so many events in all, so that the next checkpoint has them. */
export async function untilRead(server: Api, job: string, count: number): Promise<void> {
  await waitFor(`${count} events to be read`, async () => {
    const { nodes } = await server.api<any>('GET', `/jobs/${job}/account`);
    return nodes.find(({ id }: any) => id === 'in').account.in >= count;
  });
}

/** Makes a request of a job, and waits until it has been carried out. */
export async function ask(server: Api, job: string, action: string, body?: object): ReturnType<Api['job']> {
  await server.api('POST', `/jobs/${job}/${action}`, body);
  return server.waitForJob(job, `the end of ${action}`, ({ pending }) => !pending);
}

/** The problem document of a request that has to be refused. */
export async function refusalOf(request: Promise<unknown>): Promise<any> {
  const outcome = await request.then(
    () => Promise.reject(new Error('The request was accepted.')),
    (error: unknown) => (error instanceof Refusal ? error.body : Promise.reject(error)),
  );
  return JSON.parse(outcome);
}

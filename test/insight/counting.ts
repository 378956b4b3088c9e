import type { Diagnosis, Finding, JobAccount } from '#rest/insight.js';
import type { Api } from '../support/api.js';
import { waitFor } from '../support/wait.js';

export interface CountingOptions {
  readonly parallelism?: number;
  readonly watermarks?: object;
  readonly window?: object;
}

/** Counts the topic `name` by key, in tumbling windows of 10 s, into the topic `name-counts`. */
export function countingJob(name: string, { parallelism = 1, watermarks, window }: CountingOptions = {}) {
  return {
    name,
    parallelism,
    nodes: [
      {
        ...{ id: 'in', type: 'source', connector: 'topic', topic: name },
        timestamp: { field: 'at', unit: 's' },
        watermarks: { maxOutOfOrderness: '0s', ...watermarks },
      },
      {
        ...{ id: 'counts', type: 'window', input: 'in', keyBy: 'key' },
        ...{ window: { type: 'tumbling', size: '10s' }, aggregates: { n: { fn: 'count' } }, ...window },
      },
      { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: `${name}-counts` },
    ],
  };
}

/** `a@7` is an event with the key `a` at 7 seconds. */
export function events(text: string): { key: string; at: number }[] {
  return text.split(' ').map((event) => ({ key: event.split('@')[0]!, at: Number(event.split('@')[1]) }));
}

/** Waits until a job's findings are as wanted, and says what they were if they never are. */
export function waitForFindings(
  api: Api,
  job: string,
  areWanted: (findings: Finding[]) => boolean,
): Promise<Finding[]> {
  const ask = async (): Promise<Finding[]> => {
    const { findings } = await api.api<Diagnosis>('GET', `/jobs/${job}/diagnosis`);
    if (!areWanted(findings)) throw new Error(`The findings are ${JSON.stringify(findings)}`);
    return findings;
  };
  return waitFor(`the findings of ${job}`, ask, { everyMs: 250 });
}

/** Waits until a node has taken in that many records. */
export function waitForInput(api: Api, job: string, node: string, records: number): Promise<JobAccount> {
  const ask = async (): Promise<JobAccount | false> => {
    const answer = await api.api<JobAccount>('GET', `/jobs/${job}/account`);
    return answer.nodes.find(({ id }) => id === node)?.account.in === records && answer;
  };
  return waitFor(`${records} records in ${node}`, ask, { everyMs: 200 });
}

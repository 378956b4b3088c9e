import { TidemarkClient } from '#client/client.js';
import { safeText } from '../terminal/safe-text.js';
import { clicks } from './clicks.js';

const CLICKS = 'demo-clicks';
const VIEWS = 'demo-views';

const JOB = {
  name: 'demo',
  parallelism: 2,
  nodes: [
    {
      id: 'clicks',
      type: 'source',
      connector: 'topic',
      topic: CLICKS,
      // Clicks that an earlier demo left are not counted a second time.
      startFrom: 'latest',
      timestamp: { field: 'at' },
      watermarks: { maxOutOfOrderness: '3s' },
    },
    {
      id: 'per-url',
      type: 'window',
      input: 'clicks',
      keyBy: 'url',
      window: { type: 'tumbling', size: '10s' },
      aggregates: { views: { fn: 'count' }, visitors: { fn: 'countDistinct', field: 'user' } },
    },
    { id: 'views', type: 'sink', input: 'per-url', connector: 'topic', topic: VIEWS },
  ],
};

interface Row {
  readonly key: string;
  readonly windowStart: string;
  readonly windowEnd: string;
  readonly views: number;
  readonly visitors: number;
}

export interface DemoOptions {
  readonly url: string;
  readonly token: string;
  readonly signal: AbortSignal;
}

/** Sends made-up clicks through a job, by the REST API like any user, and prints its windows until aborted. */
export async function startDemo({ url, token, signal }: DemoOptions): Promise<void> {
  const { jobs, topics } = new TidemarkClient({ url, token, retryFor: '1h' });
  const earlier = (await jobs.list()).jobs.find(
    ({ name, state }) => name === JOB.name && !['FINISHED', 'CANCELED', 'FAILED'].includes(state),
  );
  if (!earlier) {
    for (const topic of [CLICKS, VIEWS]) await topics.configure(topic, { retention: { maxAge: '1d' } });
    await jobs.submit(JOB);
  }
  console.log(
    `Demo: clicks flow into the topic ${CLICKS}, a little out of order. The job "${JOB.name}" counts them by page\n` +
      'in windows of 10 s, and each window prints here when the watermark passes its end (times are UTC).\n',
  );
  if (earlier?.state === 'SUSPENDED')
    console.log(`The job is suspended. "tidemark resume ${JOB.name}" starts it.\n`);

  const printWindows = async (): Promise<void> => {
    for await (const { value } of topics.follow<Row>(VIEWS, { last: 0, signal })) console.log(rowLine(value));
  };
  // Following ends with the signal. A batch that is still being retried must not hold up the shutdown.
  await Promise.race([printWindows(), topics.send(CLICKS, clicks(signal))]);
}

function rowLine({ key, windowStart, windowEnd, views, visitors }: Row): string {
  const clock = (time: string): string => String(time).slice(11, 19);
  return safeText(
    `${clock(windowStart)} to ${clock(windowEnd)}  ${String(key).padEnd(10)}${String(views).padStart(4)} views${String(visitors).padStart(5)} visitors`,
  );
}

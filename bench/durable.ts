/**
 * The whole durable path of a real `tidemark start`: REST into a topic, a window, and a topic out. The load comes from
 * this process, on the same cores. Each scenario checks that the results count every event, and prints a JSON line.
 *
 *   node dist/bench/durable.js [latency] [fast-latency] [single] [batches] [--seconds 15]
 */
import { randomUUID } from 'node:crypto';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { TidemarkClient } from '#client/client.js';
import { cleanUp } from '../test/support/cleanup.js';
import { startEmbedded } from '../test/support/tidemark.js';

interface Row {
  readonly windowEnd: string;
  readonly events: number;
}

const KEYS = 100;
/** The latency scenarios send 500 events every 10 ms, which is 50,000 a second. */
const TICK_MS = 10;
const EVENTS_PER_TICK = 500;
const WARM_UP_MS = 3000;

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '15' } },
});
const durationMs = Number(values.seconds) * 1000;

const scenarios: Record<string, (name: string) => Promise<object>> = {
  latency: (name) => latency(name, '1s'),
  'fast-latency': (name) => latency(name, '100ms'),
  single: (name) => throughput(name, { clients: 200, eventsPerRequest: 1 }),
  batches: (name) => throughput(name, { clients: 8, eventsPerRequest: 2000 }),
};
const unknown = positionals.find((name) => !(name in scenarios));
if (unknown)
  throw new Error(`There is no scenario "${unknown}". Choose from: ${Object.keys(scenarios).join(', ')}.`);

const agent = new Agent({ keepAlive: true });
const server = await startEmbedded();
const { url, token } = server;
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(scenarios))
    console.log(JSON.stringify({ scenario: name, ...(await scenarios[name]!(name)) }));
} finally {
  agent.destroy();
  await cleanUp();
}

/** Clients send as fast as they are answered. The clock stops when the drained job has published its last row. */
async function throughput(
  name: string,
  load: { clients: number; eventsPerRequest: number },
): Promise<object> {
  // Concurrent requests overtake each other, which the delay allows for.
  const id = await startJob(name, { size: '1s', delay: '10s', checkpointInterval: '1s' });
  const bodies = Array.from({ length: KEYS }, (_, first) => bodyMaker(load.eventsPerRequest, first));
  const started = performance.now();
  let requests = 0;
  const client = async (): Promise<void> => {
    while (performance.now() - started < durationMs)
      await append(name, bodies[requests++ % KEYS]!(Date.now()));
  };
  await Promise.all(Array.from({ length: load.clients }, client));
  const sendingMs = performance.now() - started;
  await server.drain(id);
  const seconds = (performance.now() - started) / 1000;
  const events = requests * load.eventsPerRequest;
  await checkTally(name, events);
  return {
    ...load,
    events,
    eventsPerSecond: Math.round(events / seconds),
    requestsPerSecond: Math.round(requests / seconds),
    msFromLastRequestToLastRow: Math.round(seconds * 1000 - sendingMs),
  };
}

/**
 * Sends on a schedule, and stamps events with the time at which their request is due. A window is then closed by the
 * request that is due at its end, so a row's latency is from its `windowEnd` until a live tail has it. A request that
 * leaves late counts against the result, and takes along all that has become due.
 */
async function latency(name: string, checkpointInterval: string): Promise<object> {
  // 70 ms shares no beat with either interval, so windows close at every phase of a checkpoint.
  const id = await startJob(name, { size: '70ms', delay: '0s', checkpointInterval });
  const first = Math.ceil(Date.now() / TICK_MS) * TICK_MS;
  const last = first + WARM_UP_MS + durationMs;
  const latencies: number[] = [];
  const reading = (async () => {
    for await (const { value } of new TidemarkClient({ url, token }).topics.follow<Row>(`${name}-out`)) {
      const end = Date.parse(value.windowEnd);
      if (end > last) return;
      if (end > first + WARM_UP_MS) latencies.push(Date.now() - end);
    }
  })();

  // The load goes on until the last row that is measured has been read.
  let done = false;
  void reading.finally(() => (done = true));
  const body = bodyMaker(EVENTS_PER_TICK, 0);
  let events = 0;
  for (let due = first; !done;) {
    if (due > Date.now()) await sleep(due - Date.now());
    let text = '';
    do {
      text += body(due);
      events += EVENTS_PER_TICK;
    } while ((due += TICK_MS) <= Date.now());
    await append(name, text);
  }
  await reading;
  await server.drain(id);
  await checkTally(name, events);

  latencies.sort((a, b) => a - b);
  const percentile = (share: number): number => latencies[Math.ceil(share * latencies.length) - 1]!;
  return {
    checkpointInterval,
    eventsPerSecond: (EVENTS_PER_TICK * 1000) / TICK_MS,
    rows: latencies.length,
    p50Ms: percentile(0.5),
    p99Ms: percentile(0.99),
    maxMs: percentile(1),
  };
}

async function startJob(
  name: string,
  times: { size: string; delay: string; checkpointInterval: string },
): Promise<string> {
  const id = await server.submit({
    name,
    checkpointInterval: times.checkpointInterval,
    nodes: [
      {
        id: 'in',
        type: 'source',
        connector: 'topic',
        topic: name,
        timestamp: { field: 'at', unit: 'ms' },
        watermarks: { maxOutOfOrderness: times.delay },
      },
      {
        id: 'counts',
        type: 'window',
        input: 'in',
        keyBy: 'device',
        window: { type: 'tumbling', size: times.size },
        aggregates: { events: { fn: 'count' }, bytes: { fn: 'sum', field: 'bytes' } },
      },
      { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: `${name}-out` },
    ],
  });
  await server.waitForState(id, 'RUNNING');
  return id;
}

/** Makes bodies of JSON lines that differ only in their time, so that making them takes little from the server. */
function bodyMaker(events: number, first: number): (time: number) => string {
  const pieces = Array.from({ length: events }, (_, i) => {
    const n = first + i * 7919;
    return `,"device":"device-${n % KEYS}","path":"/products/${n % 1009}","bytes":${n % 4096}}\n`;
  });
  return (time) => `{"at":${time}${pieces.join(`{"at":${time}`)}`;
}

/** Uses `node:http`, as `fetch` would spend more of the cores on a request than the server does. */
function append(topic: string, body: string): Promise<void> {
  const headers = {
    authorization: `Bearer ${token}`,
    'content-type': 'application/x-ndjson',
    'idempotency-key': randomUUID(),
  };
  const target = { host: '127.0.0.1', port: server.port, path: `/api/v1/topics/${topic}/events` };
  return new Promise((resolve, reject) => {
    request({ ...target, method: 'POST', agent, headers }, (answer) => {
      answer.resume();
      if (answer.statusCode === 200) answer.on('end', resolve);
      else reject(new Error(`An append got ${answer.statusCode}.`));
    })
      .on('error', reject)
      .end(body);
  });
}

async function checkTally(name: string, sent: number): Promise<void> {
  const counted = (await server.read<Row>(`${name}-out`)).reduce((sum, row) => sum + row.events, 0);
  if (counted !== sent) throw new Error(`${sent} events were sent, and the results count ${counted}.`);
}

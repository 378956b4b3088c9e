import { expect, test } from 'vitest';
import { buildGraph } from '#core/api/job.js';
import { seededRandom } from '#core/testing/seeded-random.js';
import { defineJsonJob } from './define-json-job.js';
import { jobJsonSchema } from './json-schema.js';
import { InvalidJobError } from './mistakes.js';

const job = (): any => ({
  name: 'per-device',
  parallelism: 2,
  nodes: [
    {
      id: 'in',
      type: 'source',
      connector: 'topic',
      topic: 'readings',
      timestamp: { field: 'at', unit: 'ms' },
      watermarks: { maxOutOfOrderness: '1s' },
    },
    {
      id: 'counts',
      type: 'window',
      input: 'in',
      keyBy: 'device',
      window: { type: 'tumbling', size: '10s' },
      aggregates: { events: { fn: 'count' } },
    },
    { id: 'busy', type: 'filter', input: 'counts', where: 'events > 5' },
    { id: 'out', type: 'sink', input: 'busy', connector: 'topic', topic: 'per-device' },
  ],
});

/** The job with values set, or removed by `undefined`, at dotted paths. */
function changed(changes: Record<string, unknown>): unknown {
  const result = job();
  for (const [path, value] of Object.entries(changes)) {
    const steps = path.split('.');
    const parent = steps.slice(0, -1).reduce((inner, step) => inner[step], result);
    if (value === undefined) delete parent[steps.at(-1)!];
    else
      Object.defineProperty(parent, steps.at(-1)!, {
        value,
        enumerable: true,
        configurable: true,
        writable: true,
      });
  }
  return result;
}

function mistakesOf(value: unknown): string[] {
  try {
    defineJsonJob(value);
    return [];
  } catch (error) {
    if (!(error instanceof InvalidJobError)) throw error;
    return error.mistakes.map(({ path, message }) => `${path}: ${message}`);
  }
}

test("the plan has the nodes' ids and the job's settings", () => {
  const { plan } = buildGraph(
    defineJsonJob(changed({ checkpointInterval: '5s', 'nodes.0.watermarks.idleness': '1m' })),
  );
  expect(plan.nodes.map(({ id }) => id)).toEqual(['in', 'counts', 'busy', 'out']);
  expect(plan.settings).toMatchObject({ parallelism: 2, checkpointIntervalMs: 5000 });
  expect(plan.nodes[0]!.watermarks).toMatchObject({ delayMs: 1000, idlenessMs: 60_000 });
});

test('every mistake is listed by its path, with the name that was meant', () => {
  const mistakes = mistakesOf(
    changed({
      paralelism: 2,
      'nodes.0.connector': 'topik',
      'nodes.0.timestamp.unit': 'seconds',
      'nodes.1.window.size': 'ten',
      'nodes.1.keyby': 'device',
      'nodes.1.aggregates.events.fn': 'average',
      'nodes.2.where': 'events = 5',
      'nodes.3.input': 'bussy',
    }),
  );
  expect(mistakes).toEqual([
    'paralelism: There is no such setting. Did you mean "parallelism"?',
    'nodes[0].connector: "topik" is not known. Did you mean "topic"?',
    'nodes[0].timestamp.unit: "seconds" is not known. Did you mean "s"?',
    expect.stringContaining('nodes[1].window.size: Give a duration'),
    'nodes[1].aggregates.events.fn: "average" is not known. Did you mean "avg"?',
    'nodes[1].keyby: There is no such setting. Did you mean "keyBy"?',
    'nodes[2].where: Expressions have no "=". Write "==".',
    'nodes[3].input: There is no node "bussy". Did you mean "busy"?',
  ]);
});

test.each<[Record<string, unknown>, string]>([
  [{ name: undefined }, 'name: This is missing'],
  [{ name: 'a.b' }, 'name: Use'],

  [{ parallelism: 1.5 }, 'parallelism: Give a whole number'],
  [{ parallelism: 2000 }, 'parallelism: The limit is 1024'],
  [{ nodes: {} }, 'nodes: Give a list'],
  [{ 'nodes.3': { id: 'x', type: 'map', input: 'in' } }, 'nodes: The job has no sink'],
  [{ 'nodes.3': 7 }, 'nodes[3]: Give an object'],
  [{ 'nodes.3.type': 'sinc' }, 'nodes[3].type: "sinc" is not known. Did you mean "sink"?'],
  [{ 'nodes.3.id': 'in' }, 'nodes[3].id: nodes[0] also has'],
  [{ 'nodes.3.topic': 'x.late' }, 'nodes[3].topic: The endings'],
  [{ 'nodes.3.input': 'busy.late' }, 'nodes[3].input: "busy" is no window'],
  [{ 'nodes.2.input': 'out' }, 'nodes[2].input: "out" is a sink'],
  [{ 'nodes.1.input': 'busy' }, 'nodes[2].input: Reading "counts" makes a cycle'],
  [
    { 'nodes.0.watermarks.idlenes': '1s' },
    'nodes[0].watermarks.idlenes: There is no such setting. Did you mean "idleness"?',
  ],
  [
    { 'nodes.0.timestamp': { field: 'at', format: 'yyyy' } },
    'nodes[0].timestamp: The time format "yyyy" has no month',
  ],
  [{ 'nodes.0.timestamp.timeZone': 'Mars/Base' }, 'nodes[0].timestamp.timeZone: This is no time zone'],
  [{ 'nodes.0.timestamp': undefined }, 'nodes[1]: "counts" works in event time'],
  [
    { 'nodes.1.window.type': 'hopping' },
    'nodes[1].window.type: "hopping" is not known. Did you mean "sliding"?',
  ],
  [{ 'nodes.1.window.size': undefined }, 'nodes[1].window.size: This is missing'],
  [{ 'nodes.1.window.size': '0s' }, 'nodes[1].window.size: Give at least 1ms'],
  [
    { 'nodes.1.window.gap': '1s' },
    'nodes[1].window.gap: There is no such setting. Use one of "type", "size"',
  ],
  [{ 'nodes.1.window.offset': '1m' }, "nodes[1].window: The window's offset"],
  [{ 'nodes.1.window': { type: 'sliding', size: '365d', slide: '1ms' } }, 'and the limit is'],
  [{ 'nodes.1.aggregates.events': { fn: 'sum' } }, 'nodes[1].aggregates.events.field: This is missing'],
  [{ 'nodes.1.aggregates.key': { fn: 'count' } }, 'nodes[1].aggregates.key: This name is reserved'],
  [{ 'nodes.1.aggregates.$n': { fn: 'count' } }, 'nodes[1].aggregates.$n: This name is reserved'],
  [
    { 'nodes.1.aggregates.__proto__': { fn: 'count' } },
    'nodes[1].aggregates.__proto__: This name is reserved',
  ],
  [
    { 'nodes.2.where': 'evnts > 5' },
    'nodes[2].where: The input has no field "evnts". Did you mean "events"?',
  ],
])('%j is one mistake', (changes, mistake) => {
  expect(mistakesOf(changed(changes))).toEqual([expect.stringContaining(mistake)]);
});

test('no mistake repeats a secret', () => {
  const url = 'mysql://app:hunter2@db/app';
  const mistakes = mistakesOf(
    changed({
      'nodes.3': {
        id: 'out',
        type: 'sink',
        input: 'in',
        connector: 'postgres',
        url,
        table: 't',
        mode: url,
        pasword: 'hunter2',
      },
    }),
  );
  expect(mistakes).toHaveLength(3);
  expect(mistakes.join()).not.toContain('hunter2');
});

test('any value in any place is a mistake or a job, and never a crash', () => {
  const pathsOf = (value: any, above: string): string[] =>
    typeof value === 'object'
      ? Object.keys(value).flatMap((name) => [above + name, ...pathsOf(value[name], `${above}${name}.`)])
      : [];
  const values = [
    undefined,
    null,
    true,
    -1,
    1e300,
    '',
    'constructor',
    '\0',
    'in.late',
    [],
    [[]],
    {},
    { type: 'constructor' },
  ];
  const random = seededRandom(1);
  const counts = Array.from(
    { length: 600 },
    () => mistakesOf(changed({ [random.pick(pathsOf(job(), ''))]: random.pick(values) })).length,
  );
  expect(counts.filter((count) => count > 0).length).toBeGreaterThan(500);
  for (const value of values) expect(mistakesOf(value)).not.toEqual([]);
});

test('the JSON Schema describes every setting of a job and of its nodes', () => {
  const schema: any = jobJsonSchema();
  const variants = (of: any): any[] => (of.properties ? [of] : (of.oneOf ?? of.anyOf).flatMap(variants));
  const objects = [schema, ...variants(schema.properties.nodes.items)];
  expect(objects.length).toBeGreaterThan(15);
  expect(
    objects.flatMap(({ properties }) =>
      Object.keys(properties).filter((name) => !properties[name].description),
    ),
  ).toEqual([]);
  expect(JSON.stringify(schema)).not.toContain('\\\\p{');
});

import { describe, expect, test } from 'vitest';
import { brief, events, lines, print, run, seconds, source, window } from '../../../test/files/small-jobs.js';

describe.each([1, 2, 3])('at parallelism %i', (parallelism) => {
  const delay = (maxOutOfOrderness: string) => ({ watermarks: { maxOutOfOrderness } });

  test.each<[string, object, object, string, string[], number[]]>([
    [
      'tumbling',
      {},
      {},
      'a@1 b@2 a@11 b@9 c@25',
      ['a [0,10)=1', 'a [10,20)=1', 'b [0,10)=1', 'c [20,30)=1'],
      [9],
    ],
    ['a delay', delay('2s'), {}, 'a@1 a@11 a@9 a@12 a@8', ['a [0,10)=2', 'a [10,20)=2'], [8]],
    [
      'an offset',
      {},
      { window: { type: 'tumbling', size: 10_000, offset: '-3s' } },
      'a@6 a@7',
      ['a [-3,7)=1', 'a [7,17)=1'],
      [],
    ],
    [
      'allowed lateness',
      {},
      { allowedLateness: '5s' },
      'a@2 a@11 a@7 a@16 a@8',
      ['a [0,10)=1', 'a [0,10)=2 late', 'a [10,20)=2'],
      [8],
    ],
    [
      'sliding',
      {},
      { window: { type: 'sliding', size: '10s', slide: '5s' } },
      'a@1 a@6 b@7',
      ['a [-5,5)=1', 'a [0,10)=2', 'a [5,15)=1', 'b [0,10)=1', 'b [5,15)=1'],
      [],
    ],
    [
      'sessions',
      delay('30s'),
      { window: { type: 'session', gap: '10s' } },
      'a@0 a@18 a@9 b@100 a@1',
      ['a [0,28)=3', 'b [100,110)=1'],
      [1],
    ],
    ['discarded late events', {}, { discardLate: true }, 'a@11 a@1', ['a [10,20)=1'], []],
  ])('%s', async (_, ofSource, ofWindow, input, rows, late) => {
    const outcome = await run(events(input), [print('w'), window(ofWindow), source(ofSource)], {
      parallelism,
    });
    expect(brief(outcome.rows)).toEqual(rows);
    expect(outcome.late.map(({ at }) => at)).toEqual(late);
  });
});

describe('a window', () => {
  test('without a key is over the whole stream, and its row has none', async () => {
    const { rows } = await run(events('a@1 b@2'), [source(), window({ keyBy: undefined }), print('w')], {
      parallelism: 2,
    });
    expect(rows).toEqual([
      {
        windowStart: '1970-01-01T00:00:00.000Z',
        windowEnd: '1970-01-01T00:00:10.000Z',
        timing: 'on-time',
        n: 2,
      },
    ]);
  });

  test('of a count needs no time', async () => {
    const nodes = [
      source({ timestamp: undefined }),
      window({ window: { type: 'count', size: 2 } }),
      print('w'),
    ];
    expect((await run(events('a@1 b@1 a@1 a@1'), nodes)).rows).toEqual([{ key: 'a', n: 2 }]);
  });

  test('of the calendar follows its zone', async () => {
    const input = lines(
      ['2026-03-28T23:00Z', '2026-03-29T21:30Z', '2026-03-29T22:30Z'].map((at) => ({ key: 'a', at })),
    );
    const { rows } = await run(input, [
      source(),
      window({ window: { type: 'calendar', unit: 'day', timeZone: 'Europe/Berlin' } }),
      print('w'),
    ]);
    expect(rows).toMatchObject([
      { windowStart: '2026-03-28T23:00:00.000Z', windowEnd: '2026-03-29T22:00:00.000Z', n: 2 },
      { n: 1 },
    ]);
  });

  test.each([
    [{ time: 'processing' }, {}],
    [{ time: 'ingestion' }, {}],
    [{}, { time: 'processing' }],
  ])('goes by the clock with %j %j', async (ofJob, ofWindow) => {
    const started = Date.now();
    const nodes = [
      source({ timestamp: undefined }),
      window({ window: { type: 'session', gap: '1h', ...ofWindow } }),
      print('w'),
    ];
    const { rows } = await run(events('a@1 a@100000'), nodes, ofJob);
    expect(rows).toMatchObject([{ n: 2 }]);
    expect(Date.parse(rows[0]!.windowStart as string)).toBeGreaterThanOrEqual(started);
  });

  test('gives early results', async () => {
    const { rows } = await run(events('a@1 a@5 a@9 a@30'), [
      source(),
      window({ earlyResults: '4s' }),
      print('w'),
    ]);
    const first = rows.filter((row) => seconds(row.windowStart) === 0);
    expect(first[0]).toMatchObject({ timing: 'early' });
    expect(first.at(-1)).toMatchObject({ timing: 'on-time', n: 3 });
  });

  test('has nothing late in batch mode', async () => {
    const { rows } = await run(events('a@11 a@1'), [source(), window(), print('w')], { mode: 'batch' });
    expect(brief(rows)).toEqual(['a [0,10)=1', 'a [10,20)=1']);
  });

  test('passes its late events on as they came, and its rows to another window', async () => {
    const total = window({
      id: 'total',
      input: 'w',
      window: { type: 'tumbling', size: '1m' },
      aggregates: { n: { fn: 'sum', field: 'n' } },
    });
    const { rows, late } = await run(events('a@1 a@11 a@2 a@12'), [
      source(),
      window(),
      total,
      print('w.late'),
      print('total'),
    ]);
    expect(rows).toEqual([{ key: 'a', at: 2 }, expect.objectContaining({ key: 'a', n: 3 })]);
    expect(late).toEqual([]);
  });

  test('keeps keys apart by type, and together however an accent is encoded', async () => {
    const input = lines(
      [1, '1', 'caf\u00e9', 'cafe\u0301', '__proto__'].map((key) => ({ key, on: true, at: 1 })),
    );
    const { rows } = await run(input, [source(), window({ keyBy: ['key', 'on'] }), print('w')]);
    expect(rows.map(({ key, n }) => JSON.stringify([key, n])).sort()).toEqual([
      '[["1",true],1]',
      '[["__proto__",true],1]',
      '[["caf\u00e9",true],2]',
      '[[1,true],1]',
    ]);
  });

  test('has every aggregate, and each skips what is missing', async () => {
    const records = [4, null, '1', undefined, 7, 'NA', 4].map((v, at) => ({ key: 'a', at, v }));
    const simple = [
      'count',
      'sum',
      'min',
      'max',
      'avg',
      'first',
      'last',
      'minBy',
      'maxBy',
      'countDistinct',
      'approxCountDistinct',
    ];
    const aggregates = {
      ...Object.fromEntries(simple.map((fn) => [fn, { fn, field: 'v' }])),
      median: { fn: 'percentile', field: 'v', percentile: 50 },
      top: { fn: 'topN', field: 'v', n: 2 },
    };
    const { rows } = await run(lines(records), [source(), window({ aggregates }), print('w')]);
    expect(rows).toMatchObject([
      {
        count: 5,
        sum: 16,
        min: 1,
        max: 7,
        avg: 4,
        first: 4,
        last: 4,
        minBy: records[2],
        maxBy: records[4],
        countDistinct: 4,
        approxCountDistinct: 4,
        median: 4,
        top: [records[4], records[0]],
      },
    ]);
  });
});

test('filter, map and union', async () => {
  const { rows } = await run('Name,price,note\na,2,x\nb,30,y\nc,,z\n', [
    source({ timestamp: undefined }),
    { id: 'cheap', type: 'filter', input: 'in', where: 'price < 10' },
    { id: 'dear', type: 'filter', input: 'in', where: 'price >= 10' },
    { id: 'doubled', type: 'map', input: 'cheap', set: { price: 'price * 2', name: 'upper(name)' } },
    { id: 'named', type: 'map', input: 'dear', keep: ['name'], set: { was: 'price' } },
    { id: 'all', type: 'union', inputs: ['doubled', 'named'] },
    print('all'),
  ]);
  expect(new Set(rows)).toEqual(
    new Set([
      { price: 4, note: 'x', name: 'A' },
      { name: 'b', was: 30 },
    ]),
  );
});

test('a plain line is the field "line"', async () => {
  const split = { id: 'm', type: 'map', input: 'in', set: { word: 'split(line, " ", 0)' } };
  expect((await run('to be\n', [source({ timestamp: undefined }), split, print('m')])).rows).toEqual([
    { line: 'to be', word: 'to' },
  ]);
});

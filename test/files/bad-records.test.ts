import { describe, expect, test } from 'vitest';
import { brief, COUNT, events, lines, print, run, source, window } from './small-jobs.js';

describe('bad records', () => {
  test('times with no unit are read as seconds, and that is said', async () => {
    const nodes = [
      source({ timestamp: { field: 'at' } }),
      window({ window: { type: 'tumbling', size: '1m' } }),
      print('w'),
    ];
    const { rows, notices } = await run(events('a@1767225600 a@1767225630 a@1767225660'), nodes);
    expect(rows).toMatchObject([
      { windowStart: '2026-01-01T00:00:00.000Z', n: 2 },
      { windowStart: '2026-01-01T00:01:00.000Z', n: 1 },
    ]);
    expect(notices).toEqual([expect.stringContaining('read as seconds')]);
  });

  test('become dead letters with their bytes, position and reason', async () => {
    const bad = ['{"key":"a","at":', '{"key":"a","at":"soon"}', '{"key":"a","at":3,"v":"many"}'];
    const input = `{"key":"a","at":1,"v":1}\n${bad.join('\n')}\n${events('a@2 a@11')}`;
    const double = { id: 'double', type: 'map', input: 'in', set: { v: 'v * 2' } };
    const { rows, deadLetters } = await run(input, [
      source(),
      double,
      window({ input: 'double' }),
      print('w'),
    ]);
    expect(brief(rows)).toEqual(['a [0,10)=2', 'a [10,20)=1']);
    expect(deadLetters).toEqual([
      {
        node: 'in',
        raw: bad[0],
        position: { file: 'in', line: 2 },
        reason: expect.stringContaining('not JSON'),
      },
      {
        node: 'in',
        raw: bad[1],
        position: { file: 'in', line: 3 },
        reason: expect.stringContaining('"soon"'),
      },
      {
        node: 'double',
        raw: bad[2],
        position: { file: 'in', line: 4 },
        reason: expect.stringContaining('"many"'),
      },
    ]);
  });

  test('change no aggregate, and move no watermark if it is their time that is bad', async () => {
    const input = 'key,at,v\na,1,1\na,2,#DIV/0!\n,3,1\na,1970-02-30,1\na,4,2\n';
    const { rows, deadLetters, late } = await run(input, [
      source(),
      window({ aggregates: { ...COUNT, sum: { fn: 'sum', field: 'v' } } }),
      print('w'),
    ]);
    expect({ rows, late }).toMatchObject({ rows: [{ n: 2, sum: 3 }], late: [] });
    expect(deadLetters.map(({ reason }) => reason).sort()).toEqual([
      expect.stringContaining('"#DIV/0!"'),
      expect.stringContaining('"key" is empty'),
      expect.stringContaining('calendar'),
    ]);
  });

  test('fail the job if it asks for that, or if there is no other', async () => {
    await expect(run(`${events('a@1')}oops\n`, [source(), print('in')], { onError: 'fail' })).rejects.toThrow(
      'not JSON',
    );
    await expect(run('{"at":"soon"}\n', [source(), print('in')])).rejects.toThrow();
  });

  test.each([
    ['timestamp', [source({ timestamp: { field: 'prise' } }), window()]],
    ['key', [source(), window({ keyBy: 'prise' })]],
    ['aggregate', [source(), window({ aggregates: { sum: { fn: 'sum', field: 'prise' } } })]],
    ['filter', [source(), { id: 'w', type: 'filter', input: 'in', where: 'prise > 1' }]],
  ])('a field that no record has for its %s lists those that they have', async (_, nodes) => {
    await expect(run('key,at,price\na,1,2\n', [...nodes, print('w')])).rejects.toThrow(
      /field "prise".*Did you mean "price"\? The fields are "key", "at", "price"/,
    );
  });

  test('a field that comes late, or that the job asks about, is no mistake', async () => {
    const input = lines([
      ...Array.from({ length: 3000 }, () => ({ key: 'a', at: 1 })),
      { key: 'a', at: 1, v: 5 },
    ]);
    const ok = { id: 'ok', type: 'filter', input: 'in', where: 'not exists(error)' };
    const { rows, notices } = await run(input, [
      source(),
      ok,
      window({ input: 'ok', aggregates: { sum: { fn: 'sum', field: 'v' } } }),
      print('w'),
    ]);
    expect(rows).toMatchObject([{ sum: 5 }]);
    expect(notices).toEqual([expect.stringContaining('So far, no record of "in" has the field "v"')]);
  });

  test('day and month are settled from far down a file, or else refused', async () => {
    const input = `key,at\n${'a,01/02/2026 10:00\n'.repeat(5000)}`;
    const nodes = [source({ timestamp: { field: 'at' } }), window(), print('w')];
    expect((await run(`${input}a,13/02/2026 10:00\n`, nodes)).rows[0]).toMatchObject({
      windowStart: '2026-02-01T10:00:00.000Z',
      n: 5000,
    });
    await expect(run(input, nodes)).rejects.toThrow('"dateOrder"');
  });
});

import { expect, test } from 'vitest';
import { Accumulators } from '../aggregates/accumulators.js';
import { aggregates as agg } from '../aggregates/built-in.js';
import { Decoder } from '../encoding/decoder.js';
import { Encoder } from '../encoding/encoder.js';
import { signedHash } from '../state/keys.js';
import { seededRandom } from '../testing/seeded-random.js';
import { Slicer } from '../windows/slicer.js';
import { Combiner } from './combiner.js';

const SUMS = {
  'built-in': agg.sum((event: any) => event.value),
  own: {
    createAccumulator: () => 0,
    add: (event, sum) => sum + event.value,
    merge: (a, b) => a + b,
    getResult: (sum) => sum,
  },
};

/** Runs events through a combiner, and adds up both them and what it sends, by key and slice. */
function combine({ sum, keys, events, sliceMs, disorderMs }) {
  const columns = [{ name: 'sum', aggregate: SUMS[sum] }];
  const [expected, sent] = [new Map<string, number[]>(), new Map<string, number[]>()];
  const count = (totals, key, start, events, value) => {
    const name = JSON.stringify([key, start]);
    const before = totals.get(name) ?? [0, 0];
    totals.set(name, [before[0] + events, before[1] + value]);
  };
  const received = new Accumulators(columns, { header: 0, sharesRecords: false });
  const cell = received.allocate();
  const out = new Encoder();
  let [watermark, entries, faults] = [-Infinity, 0, 0];

  const combiner = new Combiner(
    { columns, slicer: new Slicer(sliceMs, sliceMs, 0) },
    (_kind, key, hash): any => ({
      out,
      wrote() {
        const input = new Decoder(out.take());
        const [start, events] = [input.float(), input.count()];
        received.read(cell, input);
        count(sent, key, start, events, received.result(cell, 0));
        entries++;
        if (hash !== signedHash(key) || start + sliceMs - 1 <= watermark) faults++;
      },
    }),
  );

  const random = seededRandom(keys);
  for (let now = 0; now < events; now++) {
    const id = random.int(1, keys);
    const key = [`${id}`, id, ['a', id]][random.int(0, 2)];
    const [time, event] = [now - random.int(0, disorderMs), { value: random.int(0, 99) }];
    if (!combiner.locate(time, watermark)) faults++;
    combiner.select(event);
    combiner.add(key, event, time);
    count(expected, key, Math.floor(time / sliceMs) * sliceMs, 1, event.value);
    event.value = NaN;
    if (now - disorderMs >= combiner.earliestLast) combiner.release(now - disorderMs);
    watermark = now - disorderMs;
  }
  combiner.release(Infinity);
  const wrong = [...expected].filter(([name, totals]) => `${sent.get(name)}` !== `${totals}`);
  expect({ faults, wrong: wrong.slice(0, 5), cells: sent.size }).toEqual({
    faults: 0,
    wrong: [],
    cells: expected.size,
  });
  return { entries, cells: expected.size };
}

test.each(['built-in', 'own'])('keys that repeat travel once for each slice, with a %s sum', (sum) => {
  const { entries, cells } = combine({ sum, keys: 100, events: 30_000, sliceMs: 5000, disorderMs: 1000 });
  expect(entries).toBe(cells);
});

test.each(['built-in', 'own'])('every event is sent once and in time, with a %s sum', (sum) => {
  // Many slices at once, and then more keys than the table holds.
  combine({ sum, keys: 5, events: 10_000, sliceMs: 7, disorderMs: 500 });
  combine({ sum, keys: 1_000_000, events: 45_000, sliceMs: 40_000, disorderMs: 100 });
});

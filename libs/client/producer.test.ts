import { setImmediate as turn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Producer, sendAll } from './producer.js';

async function* numbers(count: number, pauseEvery = Infinity) {
  for (let n = 0; n < count; n++) {
    if (n % pauseEvery === pauseEvery - 1) await turn();
    yield n;
  }
}

it('sends a lone event at once, and gathers what comes meanwhile', async () => {
  const bodies: string[] = [];
  let release!: () => void;
  const producer = new Producer<number>(async (body) => {
    if (bodies.push(body) === 1) await new Promise<void>((resolve) => (release = resolve));
  });
  void producer.send(1);
  await turn();
  void producer.send(2);
  await turn();
  void producer.send(3);
  expect(bodies).toEqual(['1\n']);
  release();
  await producer.flush();
  expect(bodies).toEqual(['1\n', '2\n3\n']);
});

it('goes on after a batch has failed', async () => {
  const producer = new Producer<string>(async (body) => {
    if (body.includes('bad')) throw new Error('refused');
  });
  await expect(producer.send('bad')).rejects.toThrow('refused');
  await expect(producer.send('good')).resolves.toBeUndefined();
});

it('refuses to hold more than its limit', async () => {
  const producer = new Producer<string>(() => new Promise(() => undefined));
  const large = 'x'.repeat(1 << 20);
  for (let n = 0; n < 64; n++) void producer.send(large);
  await expect(producer.send('one more')).rejects.toMatchObject({ code: 'producer-full' });
});

it('reads its input no further ahead than a few batches', async () => {
  let [read, stored, furthest] = [0, 0, 0];
  function* counted() {
    while (read < 100_000) yield read++;
  }
  const append = async (body: string) => {
    await turn();
    furthest = Math.max(furthest, read - stored);
    expect(body.startsWith(`${stored}\n`)).toBe(true);
    stored += body.split('\n').length - 1;
  };
  await sendAll(append, counted(), undefined);
  expect(stored).toBe(100_000);
  expect(furthest).toBeLessThanOrEqual(30_000);
});

it.each([1, 7, Infinity])(
  'stores nothing behind a failed batch, with a pause every %d events',
  async (pauseEvery) => {
    let calls = 0;
    const append = async () => {
      if (++calls === 2) throw new Error('refused');
    };
    await expect(sendAll(append, numbers(50_000, pauseEvery), undefined)).rejects.toThrow('refused');
    expect(calls).toBe(2);
  },
);

it('gives the same batches the same keys, whatever the timing, even after its input failed', async () => {
  const record = async (events: AsyncIterable<number>) => {
    const batches: string[][] = [];
    await sendAll(async (body, key) => void batches.push([key, body]), events, 'k').catch(() => undefined);
    return batches;
  };
  async function* broken() {
    yield* numbers(15_000, 100);
    throw new Error('the disk failed');
  }
  const whole = await record(numbers(25_000));
  expect(whole.map(([key]) => key)).toEqual(['k:0', 'k:1', 'k:2']);
  expect(await record(numbers(25_000, 333))).toEqual(whole);
  expect(await record(broken())).toEqual(whole.slice(0, 1));
});

import { expect, test } from 'vitest';
import { KEY_GROUPS } from '../graph/plan.js';
import { MemoryBlobs } from '../testing/memory-blobs.js';
import { seededRandom } from '../testing/seeded-random.js';
import { BlobChain } from './blob-chain.js';
import { KeyedStore } from './keyed-store.js';
import { formerOwners, hashKey, signedHash, subtaskOf } from './keys.js';

/** A store of one number for each key. */
function numbers(blobs: MemoryBlobs, pause = async () => {}) {
  const values: number[] = [];
  const store = new KeyedStore({
    writeKey: (id, out) => out.number(values[id]),
    readKey: (id, input) => void (values[id] = input.number()),
    prefetchKeys: () => {},
    releaseKey: (id) => void (values[id] = NaN),
  });
  return {
    chain: new BlobChain(store, blobs, pause),
    put: (key: string, value: number) => void (values[store.acquire(key, signedHash(key))] = value),
    remove: (key: string) => store.remove(store.acquire(key, signedHash(key))),
    contents: () =>
      new Map(
        values.flatMap((value, id) => (store.keyOf(id) === undefined ? [] : [[store.keyOf(id), value]])),
      ),
  };
}

const sorted = (map: Map<unknown, number>) => [...map].map(String).sort().join(' ');

test('a snapshot holds the state at its barrier, while keys change and go during it', async () => {
  for (let seed = 1; seed <= 3; seed++) {
    const random = seededRandom(seed);
    const blobs = new MemoryBlobs();
    const model = new Map<string, number>();
    const change = (count: number) => {
      for (let left = count; left > 0; left--) {
        const key = `k${random.int(0, 15_000)}`;
        if (random.chance(0.3)) {
          live.remove(key);
          model.delete(key);
        } else {
          live.put(key, left);
          model.set(key, left);
        }
      }
    };
    let live = numbers(blobs, async () => change(2000));
    for (let checkpoint = 1; checkpoint <= 12; checkpoint++) {
      change(random.pick([0, 10, 20_000]));
      const atBarrier = sorted(model);
      const written = await live.chain.write(`${checkpoint}`);
      const restored = numbers(blobs, async () => change(2000));
      await restored.chain.load([written.blobs], () => true, true);
      expect(sorted(restored.contents()) === atBarrier, `seed ${seed}, checkpoint ${checkpoint}`).toBe(true);
      if (sorted(model) === atBarrier) live = restored;
    }
  }
});

test('a checkpoint writes what changed, and its chain stays bounded', async () => {
  const state = numbers(new MemoryBlobs());
  for (let key = 0; key < 10_000; key++) state.put(`k${key}`, key);
  const full = (await state.chain.write('0')).writtenBytes;
  expect((await state.chain.write('unchanged')).writtenBytes).toBe(0);

  const sizes: number[] = [];
  for (let checkpoint = 1; checkpoint <= 600; checkpoint++) {
    for (let key = 0; key < 100; key++) state.put(`k${(checkpoint * 100 + key) % 10_000}`, 1000);
    const { blobs, writtenBytes } = await state.chain.write(`${checkpoint}`);
    expect(blobs.length).toBeLessThanOrEqual(129);
    sizes.push(writtenBytes / full);
  }
  expect(sizes.filter((share) => share > 0.011)).toHaveLength(4);
});

test('state that has only grown is not copied again', async () => {
  const state = numbers(new MemoryBlobs());
  await state.chain.write('empty');
  for (let key = 0; key < 5000; key++) state.put(`${key}`.padEnd(1000), key);
  const grown = (await state.chain.write('grown')).writtenBytes;
  state.put('0'.padEnd(1000), 1);
  expect((await state.chain.write('changed')).writtenBytes).toBeLessThan(grown / 1000);
});

test.for(['rewritten', 'replaced'])(
  'one large key among many that is %s leaves a chain of a few times the state, also across restores',
  async (how) => {
    const blobs = new MemoryBlobs();
    const large = (checkpoint: number) => `${how === 'replaced' ? checkpoint : ''}`.padEnd(2 ** 20);
    let state = numbers(blobs);
    for (let key = 0; key < 1000; key++) state.put(`k${key}`, key);
    for (let checkpoint = 1; checkpoint <= 20; checkpoint++) {
      state.remove(large(checkpoint - 1));
      state.put(large(checkpoint), checkpoint);
      const chain = (await state.chain.write(`${checkpoint}`)).blobs;
      expect(chain.reduce((sum, blob) => sum + blob.bytes, 0)).toBeLessThan(7 * 2 ** 20);
      if (checkpoint % 3 > 0) continue;
      state = numbers(blobs);
      await state.chain.load([chain], () => true, true);
    }
  },
);

test('a damaged or missing blob is refused by name', async () => {
  const blobs = new MemoryBlobs();
  const state = numbers(blobs);
  state.put('a', 1);
  const written = await state.chain.write('c');
  const load = () => numbers(blobs).chain.load([written.blobs], () => true, true);
  blobs.blobs.get('c-0')[2] ^= 1;
  await expect(load()).rejects.toThrow('its part c-0 does not match its checksum');
  blobs.blobs.clear();
  await expect(load()).rejects.toThrow('its part c-0 is missing');
});

test('the hash of a key never changes, since stored state is placed by it', () => {
  expect(['', 'key-1', 'é😀', 1, '1', -0, 0, 0.5, true, false, ['a', 1], ['a1'], []].map(hashKey))
    .toMatchInlineSnapshot(`
    [
      2872998923,
      1675941015,
      4159213040,
      2912721848,
      1428125071,
      2080260839,
      2080260839,
      1436443028,
      2012557981,
      2540779004,
      1184988137,
      1590386806,
      2872998923,
    ]
  `);
});

test.for([null, undefined, NaN, 1n, {}, new Date(0), [[1]], ['a', null]])('%s is no key', (key) => {
  expect(() => hashKey(key)).toThrow('A key is a string');
});

test('a subtask reads exactly the former subtasks that held its key groups', () => {
  const groups = Array.from({ length: KEY_GROUPS }, (_, group) => group);
  for (const now of [1, 2, 3, 7, 100, 1024]) {
    for (const before of [1, 2, 5, 1023]) {
      const owners = Array.from({ length: now }, () => new Set());
      for (const group of groups) owners[subtaskOf(group, now)].add(subtaskOf(group, before));
      expect(owners.map((_, subtask) => formerOwners(subtask, now, before))).toEqual(
        owners.map((set) => [...set]),
      );
    }
  }
});

import { expect, test } from 'vitest';
import { PartitionSet } from './partition-set.js';

test('the position of a partition that comes back stays in the checkpoint, whichever subtask lists it first', async () => {
  const listed = [{ id: 'there', index: 1 }];
  const set = new PartitionSet(
    { discover: async () => listed } as any,
    { subtask: 0, parallelism: 2 } as any,
  );
  const partitions = ['there', 'own', 'other'].map((id) => ({
    id,
    position: 7,
    watermark: null,
    finished: false,
  }));
  set.restore({ former: [{ partitions, parts: {} }] } as any);
  await set.discover();
  expect(set.dormant().map(({ id }) => id)).toEqual(['own', 'other']);

  listed.push({ id: 'own', index: 0 }, { id: 'other', index: 1 });
  expect(await set.discover()).toMatchObject([{ restored: { id: 'own', position: 7 } }]);
  expect(set.dormant()).toMatchObject([{ id: 'other', position: 7 }]);
});

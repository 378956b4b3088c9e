import { expect, test } from 'vitest';
import { seededRandom } from '../testing/seeded-random.js';
import { KeySchedule } from './key-schedule.js';
import { NO_KEY } from './key-table.js';

test('gives each key once, at its earliest time and in order, through cancellations and rebuilds', () => {
  const random = seededRandom(1);
  const schedule = new KeySchedule();
  const model = new Map<number, number>();
  for (let now = 0; now < 40; now++) {
    for (let changes = 0; changes < 3000; changes++) {
      const id = random.int(0, 50);
      if (random.chance(0.5)) {
        schedule.cancel(id);
        model.delete(id);
      } else {
        const time = now + random.int(0, 30);
        schedule.wakeBy(id, time);
        model.set(id, Math.min(model.get(id) ?? Infinity, time));
      }
    }
    const popped: [number, number][] = [];
    for (let id = schedule.peek(now + 5); id !== NO_KEY; id = schedule.peek(now + 5)) {
      popped.push([id, schedule.dueOf(id)]);
      schedule.cancel(id);
    }
    expect(popped).toEqual(popped.toSorted((a, b) => a[1] - b[1]));
    expect(popped.toSorted()).toEqual([...model].filter(([, time]) => time <= now + 5).sort());
    for (const [id] of popped) model.delete(id);
    expect(schedule.size).toBe(model.size);
  }
});

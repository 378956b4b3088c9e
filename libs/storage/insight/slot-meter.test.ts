import { expect, test } from 'vitest';
import { NOON, partition, status } from '../../../test/insight/statuses.js';
import { SlotMeter } from './slot-meter.js';

const source = (meter: SlotMeter, second: number, sketch: object) =>
  meter.measure(status(NOON + second * 1000, { in: sketch })).nodes[0]!;

test('rates and shares follow the last few seconds, and fall to zero when the work stops', () => {
  const meter = new SlotMeter(false);
  const working = (second: number) => ({
    account: { in: second * 500 },
    busyMs: second * 250,
    backpressuredMs: second * 600,
  });
  const reports = [0, 1, 2, 3, 4, 5].map((second) => source(meter, second, working(second)));
  expect(reports.at(-1)).toMatchObject({ rates: { in: 500 }, busy: 0.25, backpressure: 0.6, upMs: 5000 });

  const after = [6, 7, 8].map((second) => source(meter, second, working(5)));
  expect(after.map((report) => report.rates.in)).toEqual([333.33, 166.67, 0]);
});

test('restored totals are not taken for new records', () => {
  const meter = new SlotMeter(true);
  const first = meter.measure(status(NOON, { in: { account: { in: 1e6, late: 9e5 } } }));
  expect(first.added.get('in')?.in).toBe(0);
  expect(source(meter, 1, { account: { in: 1e6 + 7, late: 9e5 } })).toMatchObject({
    rates: { in: 7 },
    recent: { in: 7, late: 0 },
    inAttempt: 7,
  });
});

test('the latest input outlasts a silence, and gives way to newer input', () => {
  const meter = new SlotMeter(false);
  source(meter, 0, { account: { in: 10, late: 8 } });
  expect(source(meter, 600, { account: { in: 10, late: 8 } }).recent).toMatchObject({ in: 10, late: 8 });
  expect(source(meter, 601, { account: { in: 14, late: 9 } }).recent).toMatchObject({ in: 4, late: 1 });
  expect(source(meter, 602, { account: { in: 9014, late: 9 } }).recent).toMatchObject({ in: 9000, late: 0 });
});

test('a clock that is set back gives no negative rate or age', () => {
  const meter = new SlotMeter(false);
  source(meter, 100, { account: { in: 1 }, partitions: [partition('0', { lastRecordAt: NOON + 100_000 })] });
  const report = source(meter, 0, {
    account: { in: 9 },
    partitions: [partition('0', { lastRecordAt: NOON + 100_000 })],
  });
  expect(report).toMatchObject({ rates: { in: 0 }, partitions: [{ ages: { silentMs: 0, standingMs: 0 } }] });
  expect(source(meter, 1, { account: { in: 12 } }).rates.in).toBe(3);
});

test('a backlog is stalled only from when it appeared, however long the partition was silent before', () => {
  const meter = new SlotMeter(false);
  const ages = (second: number, backlog: boolean, records = 0) =>
    source(meter, second, { partitions: [partition('0', { backlog, records })] }).partitions![0]!.ages;
  ages(0, false);
  expect(ages(60, true)).toMatchObject({ silentMs: 60_000, stalledMs: 0 });
  expect(ages(67, true).stalledMs).toBe(7000);
  expect(ages(68, true, 1).stalledMs).toBe(0);
});

import { describe, expect, test } from 'vitest';
import type { JobPlan } from '#core/graph/plan.js';
import type { PartitionStatus } from '#core/runtime/status.js';
import type { Failure, Job } from '#rest/jobs.js';
import {
  figuresAfter,
  NOON,
  partition,
  status,
  windowPlan,
  type NodeSketch,
} from '../../../../test/insight/statuses.js';
import { diagnose } from './diagnose.js';
import type { Facts } from './facts.js';

const iso = (time: number) => new Date(time).toISOString();
const at = (second: number) => NOON + second * 1000;

interface Scene extends Partial<Omit<Facts, 'job' | 'figures'>> {
  plan?: JobPlan;
  job?: Partial<Job>;
  ageMs?: number;
}

/** Plays a slot's status for each second after noon, and diagnoses the job at the last. */
function findingsAfter(
  seconds: number,
  nodes: (second: number) => Record<string, NodeSketch>,
  scene: Scene = {},
) {
  const statuses = Array.from({ length: seconds + 1 }, (_, second) => status(at(second), nodes(second)));
  const figures = figuresAfter(scene.plan ?? windowPlan(), statuses, scene.ageMs);
  const job = {
    ...{
      name: 'counts',
      state: 'RUNNING',
      slots: [{ subtask: 0, taskManager: 'tm-1' }],
      stateChangedAt: iso(NOON),
    },
    ...{ lastCheckpoint: { id: 1, completedAt: iso(figures.now) }, ...scene.job },
  } as Job;
  return diagnose({ history: [], failures: [], checkpoints: [], advice: [], ...scene, job, figures });
}

const codesAfter = (...given: Parameters<typeof findingsAfter>) =>
  findingsAfter(...given).map(({ code }) => code);

/** A partition whose latest event came, and happened, at that second. */
const fed = (id: string, second: number, more: Partial<PartitionStatus> = {}) =>
  partition(id, { records: second + 1, lastRecordAt: at(second), watermark: at(second) - 1, ...more });

/** A window from noon that ends at that second is open. */
const waiting = (end: number, ...partitions: PartitionStatus[]) => ({
  in: { partitions, account: { in: partitions.reduce((sum, { records }) => sum + records, 0) } },
  win: { nextTimer: at(end) - 1, nextWindow: { start: NOON, end: at(end) } },
});

describe('event time', () => {
  test('a steady stream into a long window has no findings at any moment', () => {
    for (let seconds = 0; seconds < 30; seconds++)
      expect(codesAfter(seconds, (second) => waiting(3600, fed('0', second), fed('1', second)))).toEqual([]);
  });

  test('a stream with an event every half minute is left alone until it misses two', () => {
    const sparse = (second: number) => waiting(3600, fed('0', Math.min(60, second - (second % 30))));
    expect(codesAfter(89, sparse)).toEqual([]);
    expect(codesAfter(121, sparse)).toEqual(['waiting-for-event-time']);
  });

  test('names the window, the silent partition and for how long', () => {
    expect(findingsAfter(250, (second) => waiting(10, fed('1', second), fed('2', 0)))).toEqual([
      {
        code: 'silent-partition',
        severity: 'warning',
        node: 'win',
        message: 'The window 12:00:00 to 12:00:10 UTC waits for partition 2 of clicks, silent for 4 minutes.',
        remedy: expect.stringContaining('Set an idleness'),
      },
    ]);
  });

  test('a partition is not blamed while the others have not passed the window either', () => {
    expect(codesAfter(8, (second) => waiting(10, fed('1', second), fed('2', 0)))).toEqual([]);
  });

  test('a short idleness is left to act, and a long one is named', () => {
    const withIdleness = (idlenessMs: number) =>
      findingsAfter(9, (second) => waiting(5, fed('1', second), fed('2', 0)), {
        plan: windowPlan({ watermarks: { delayMs: 0, idlenessMs } }),
      });
    expect(withIdleness(10_000)).toEqual([]);
    expect(withIdleness(60_000)).toMatchObject([
      { severity: 'info', remedy: expect.stringContaining('after 1m of silence') },
    ]);
  });

  test('the event that is waited for includes the delay, also when every partition is idle', () => {
    const plan = windowPlan({ watermarks: { delayMs: 2500, idlenessMs: 1000 } });
    const [finding] = findingsAfter(20, () => waiting(10, fed('0', 0, { state: 'idle' })), { plan });
    expect(finding?.message).toBe(
      'The window 12:00:00 to 12:00:10 UTC waits for an event at 12:00:12.500 or later (with the delay of 2500ms). Nothing has come from clicks for 20 seconds.',
    );
  });

  test('nothing is said of a silence that the clock will end', () => {
    const plan = windowPlan({ watermarks: { delayMs: 0, advancesWhenQuiet: true } });
    expect(codesAfter(20, () => waiting(60, fed('0', 0)), { plan })).toEqual([]);
    const lagging = (second: number) => waiting(60, fed('0', 0, { watermark: at(second - 5) }));
    expect(codesAfter(20, lagging, { plan: windowPlan({ watermarks: {} }) })).toEqual([]);
  });

  test('nobody waits for a window that has fired and only allows lateness', () => {
    expect(codesAfter(20, () => ({ ...waiting(10, fed('0', 0)), win: { nextTimer: at(5) } }))).toEqual([]);
  });

  test('events whose timestamps do not rise are told from silence', () => {
    const findings = findingsAfter(20, (second) => waiting(10, fed('0', second, { watermark: NOON })));
    expect(findings).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('has not moved for 20 seconds') },
    ]);
  });

  test('a partition with unread records is stalled, not silent', () => {
    expect(codesAfter(20, (second) => waiting(10, fed('1', second), fed('2', 0, { backlog: true })))).toEqual(
      ['source-stalled'],
    );
  });
});

test('input that has dried up is named after ten minutes', () => {
  const quiet = () => ({ in: { partitions: [fed('0', 0)], account: { in: 1 } } });
  expect(codesAfter(590, quiet)).toEqual([]);
  expect(findingsAfter(601, quiet)).toMatchObject([
    { message: 'No event has come from clicks for 10 minutes.' },
  ]);
});

test('stale figures give one finding, and no others are drawn from them', () => {
  const stuck = () => waiting(10, fed('0', 0));
  expect(findingsAfter(20, stuck, { ageMs: 16_000 })).toMatchObject([
    { code: 'not-reporting', message: expect.stringContaining('tm-1 has not reported for 16 seconds') },
  ]);
  expect(codesAfter(20, stuck, { ageMs: 11_000 })).toEqual(['waiting-for-event-time']);
});

test.each([
  [1, 4, []],
  [2, 4, ['many-late']],
  [10, 1000, []],
  [8, 356, []],
  [6, 100, ['many-late']],
  [60, 2000, ['many-late']],
])('%i late of %i events gives %j', (late, events, codes) => {
  expect(codesAfter(1, () => ({ win: { account: { in: events, late } } }))).toEqual(codes);
});

test("a job's name is quoted in a command that a remedy suggests", () => {
  const [finding] = findingsAfter(1, () => ({ in: { account: { in: 1, rejected: 1 } } }), {
    job: { name: "Jo's $(job)" },
  });
  expect(finding?.remedy).toContain(`tidemark tail 'Jo'\\''s $(job).dead-letters'`);
});

describe('backpressure', () => {
  const behind = (second: number) => ({
    partitions: [fed('0', second, { backlog: true })],
    account: { in: second },
  });
  const slowWindow = (second: number) => ({
    in: { ...behind(second), backpressuredMs: second * 900 },
    win: { busyMs: second * 950, account: { in: 100 }, hotKeys: [{ key: '/home', events: 80 }] },
  });

  test('blames the busy step behind the one that waits, and its hot key', () => {
    expect(findingsAfter(5, slowWindow)).toMatchObject([
      {
        code: 'backpressure',
        node: 'win',
        remedy: expect.stringContaining('The key /home has 80% of the events'),
      },
    ]);
  });

  test('is no finding for a file that is read as fast as it can be', () => {
    expect(codesAfter(5, slowWindow, { plan: windowPlan({ bounded: true }) })).toEqual([]);
  });

  test('blames the sink when its whole chain waits', () => {
    const waits = (second: number) => ({ backpressuredMs: second * 900 });
    const findings = findingsAfter(5, (second) => ({
      in: { ...behind(second), ...waits(second) },
      win: waits(second),
      out: waits(second),
    }));
    expect(findings).toMatchObject([
      { node: 'out', message: expect.stringContaining('waits for "out" 90% of the time') },
    ]);
  });
});

describe('failures', () => {
  const healthy = (second: number) => waiting(3600, fed('0', second));
  const failure = (second: number): Failure => ({
    at: iso(at(second)),
    attempt: 1,
    cause: 'error',
    message: 'Boom\n at x',
  });

  test('one restart is no loop, and a loop ends when the job has stayed up', () => {
    expect(codesAfter(30, healthy, { failures: [failure(29)], job: { failure: failure(29) } })).toEqual([]);
    expect(findingsAfter(30, healthy, { failures: [failure(29), failure(20)] })).toMatchObject([
      { message: 'The job has restarted 2 times in 10 seconds. The latest cause: Boom.' },
    ]);
    expect(codesAfter(40, healthy, { failures: [failure(29), failure(20)] })).toEqual([]);
  });

  test('a checkpoint is overdue only once input has waited for it', () => {
    const job = { lastCheckpoint: { id: 1, completedAt: iso(at(1)) } };
    const oneEventAt = (when: number) => (second: number) => ({
      in: { account: { in: 1 }, partitions: [fed('0', second < when ? 0 : when)] },
    });
    expect(codesAfter(100, oneEventAt(99), { job })).toEqual([]);
    expect(codesAfter(100, oneEventAt(80), { job })).toEqual(['checkpoints-failing']);
    const history = [{ at: at(80), in: 1, out: 0, late: 0, rejected: 0, lagMs: null }];
    expect(codesAfter(100, oneEventAt(99), { job, history })).toEqual(['checkpoints-failing']);
  });

  test('input that seems to have come just after the last checkpoint is taken to be in it', () => {
    const job = { lastCheckpoint: { id: 1, completedAt: iso(at(5) - 300) } };
    const history = [{ at: at(8), in: 1, out: 0, late: 0, rejected: 0, lagMs: null }];
    const lastEvent = () => ({ in: { account: { in: 1 }, partitions: [fed('0', 5)] } });
    expect(codesAfter(40, lastEvent, { job, history })).toEqual([]);
  });

  test.each(['FINISHED', 'CANCELED', 'SUSPENDED'] as const)('a job that is %s has no findings', (state) => {
    expect(codesAfter(60, () => waiting(10, fed('0', 0)), { job: { state } })).toEqual([]);
  });
});

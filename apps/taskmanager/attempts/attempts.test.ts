import { expect, test } from 'vitest';
import type { SlotCommand } from '#core/runtime/ports.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { AttemptFailure, Report } from '#messaging/protocol.js';
import type { AttemptNews } from './attempt.js';
import { Attempts } from './attempts.js';

/** A task manager that holds subtasks 0 and 2 of attempt 5. */
function setUp() {
  const reports: Report[] = [];
  const runs: { tell(news: AttemptNews): void; commands: SlotCommand[]; stops: number }[] = [];
  const attempts = new Attempts('me', {
    report: (report) => reports.push(report),
    launch(_, tell) {
      const run = { tell, commands: [] as SlotCommand[], stops: 0 };
      runs.push(run);
      return {
        command: (command) => run.commands.push(command),
        inspect: async () => ({ type: 'page', page: { keys: [] } }),
        stop: () => run.stops++,
      };
    },
  });
  const deploy = (attempt: number) =>
    attempts.handle({
      type: 'deploy',
      jobId: 'j',
      attempt,
      placement: ['me', 'other', 'me'],
      firstCheckpoint: 1,
    });
  deploy(5);
  return { attempts, reports, runs, run: runs[0]!, deploy };
}

const id = { jobId: 'j', attempt: 5 };
const failure: AttemptFailure = { cause: 'error', message: 'first', permanent: false };
const snapshot = (subtask: number, checkpoint: number): SlotSnapshot => ({
  ...{ format: 1, checkpoint, subtask, parallelism: 3 },
  ...{ finished: false, writtenBytes: 0, nodes: [] },
});

test('reports progress only when all local slots have made it', () => {
  const { attempts, reports, run } = setUp();
  run.tell({ type: 'running', subtask: 0 });
  run.tell({ type: 'committed', subtask: 0, checkpoint: 2 });
  run.tell({ type: 'finished', subtask: 0 });
  expect(reports).toEqual([]);
  run.tell({ type: 'running', subtask: 2 });
  run.tell({ type: 'committed', subtask: 0, checkpoint: 1 });
  run.tell({ type: 'committed', subtask: 2, checkpoint: 2 });
  run.tell({ type: 'changed', subtask: 2 });
  expect(attempts.progress()).toEqual([{ ...id, running: true, changes: 1, finished: false, committed: 2 }]);
  expect(reports).toHaveLength(3);
});

test('answers a repeated checkpoint from what it has, and never mixes two checkpoints', () => {
  const { attempts, reports, run } = setUp();
  attempts.handle({ type: 'checkpoint', ...id, checkpoint: 1, pause: true });
  for (const subtask of [0, 2]) run.tell({ type: 'snapshot', subtask, snapshot: snapshot(subtask, 1) });
  attempts.handle({ type: 'checkpoint', ...id, checkpoint: 1 });
  run.tell({ type: 'snapshot', subtask: 0, snapshot: snapshot(0, 2) });
  const answer = { type: 'snapshots', ...id, checkpoint: 1, snapshots: [snapshot(0, 1), snapshot(2, 1)] };
  expect(reports).toEqual([answer, answer]);
  expect(run.commands).toEqual([{ type: 'checkpoint', checkpoint: 1, pause: true }]);
});

test('runs an attempt at most once, even after it has failed', () => {
  const { attempts, reports, runs, run, deploy } = setUp();
  run.tell({ type: 'failed', failure });
  run.tell({ type: 'failed', failure: { ...failure, message: 'second' } });
  deploy(5);
  deploy(4);
  attempts.handle({ type: 'cancel', ...id });
  expect(reports).toMatchObject([{ progress: { failure } }, { progress: { failure } }]);
  expect([runs.length, run.stops, attempts.progress()]).toEqual([1, 1, []]);
});

test('a later attempt replaces an earlier one, whose late messages then do nothing', () => {
  const { attempts, reports, runs, run, deploy } = setUp();
  deploy(6);
  run.tell({ type: 'changed', subtask: 0 });
  run.tell({ type: 'over' });
  attempts.handle({ type: 'commit', ...id, checkpoint: 1 });
  attempts.handle({ type: 'cancel', ...id });
  expect(runs).toMatchObject([
    { stops: 1, commands: [] },
    { stops: 0, commands: [] },
  ]);
  expect([reports, attempts.progress()]).toMatchObject([[], [{ attempt: 6 }]]);
});

test('looks into a slot only while it runs', async () => {
  const { attempts, run } = setUp();
  const ask = async () =>
    (await attempts.inspect({ type: 'inspect', ...id, subtask: 2, request: { node: 'n' } })).type;
  expect(await ask()).toBe('unavailable');
  run.tell({ type: 'running', subtask: 2 });
  expect(await ask()).toBe('page');
  attempts.end([id]);
  expect(await ask()).toBe('unavailable');
});

import { expect, test } from 'vitest';
import type { JobPlan } from '#core/graph/plan.js';
import { resolveSettings } from '#core/graph/settings.js';
import type { AttemptProgress } from '#messaging/protocol.js';
import { type Desired, newActual, type PendingSavepoint } from '#storage/jobs/job-record.js';
import { decide } from './lifecycle.js';
import { type Effect, manage, observe } from './managed-job.js';

const plan: JobPlan = {
  name: 'job',
  settings: resolveSettings({ checkpointInterval: '1s', checkpointTimeout: '20s' }),
  nodes: [{ id: 'out', type: 'sink', description: '', inputs: [], connector: { connector: 'kafka' } }],
};

function describeEffect(effect: Effect): string {
  if (effect.type === 'savepoint') return `savepoint ${effect.failure ? 'failed' : 'taken'}`;
  if (effect.type === 'release') return 'release';
  if (effect.type === 'save') {
    const { actual, summary } = effect.transition;
    return `save ${actual.state}${summary ? ` ${summary.id} ${summary.status}` : ''}`;
  }
  const { command } = effect;
  return `${command.type} ${'checkpoint' in command ? command.checkpoint : command.attempt}${'pause' in command && command.pause ? ' pause' : ''}`;
}

/** One job on one task manager. Each step gives what the leader does about it. */
class Story {
  now = 1_000_000;
  job = manage(
    'job',
    { serial: 1, desired: { goal: 'run', parallelism: 1, version: 1 }, plans: { 1: plan }, savepoints: [] },
    newActual(),
    this.now,
  );

  /** Starts the job, and takes it through its first checkpoint. */
  static running(): Story {
    const story = new Story();
    story.after(0);
    story.progress({ changes: 1 });
    story.after(500);
    story.snapshot(1);
    story.progress({ committed: 1 });
    return story;
  }

  after(ms: number): string[] {
    this.now += ms;
    const taskManagers = new Map([['tm', { state: 'active', slots: 2 } as const]]);
    const { job, effects } = decide(this.job, {
      now: this.now,
      spanning: true,
      taskManagers,
      taken: () => new Map(),
    });
    this.job = job;
    const done = effects.map(describeEffect);
    return done.length === 0 || done.includes('release') ? done : [...done, ...this.after(0)];
  }

  progress(news: Partial<AttemptProgress>): string[] {
    const base = {
      jobId: 'job',
      attempt: this.job.actual.attempts,
      running: true,
      changes: 0,
      finished: false,
      committed: 0,
    };
    this.job = observe(this.job, { type: 'progress', taskManager: 'tm', progress: { ...base, ...news } });
    return this.after(0);
  }

  snapshot(checkpoint: number, attempt = this.job.actual.attempts): string[] {
    const snapshots = [
      { format: 1, checkpoint, subtask: 0, parallelism: 1, finished: false, writtenBytes: 0, nodes: [] },
    ];
    this.job = observe(this.job, { type: 'snapshots', jobId: 'job', attempt, checkpoint, snapshots });
    return this.after(0);
  }

  request(desired: Partial<Desired>, savepoints: PendingSavepoint[] = []): string[] {
    const { requests } = this.job;
    const next = {
      ...requests,
      serial: requests.serial + 1,
      desired: { ...requests.desired, ...desired },
      savepoints,
    };
    this.job = observe(this.job, { type: 'requests', requests: next });
    return this.after(0);
  }

  newLeader(): string[] {
    this.job = manage('job', this.job.requests, this.job.actual, this.now);
    return this.after(0);
  }
}

const crash = { cause: 'crash', message: 'boom', permanent: false } as const;

test('an attempt is stored before it is deployed, and deployed until it answers or times out', () => {
  const story = new Story();
  expect(story.after(0)).toEqual(['save CREATED', 'deploy 1']);
  expect(story.after(100)).toEqual([]);
  expect(story.after(400)).toEqual(['deploy 1']);
  expect(story.progress({ running: false })).toEqual([]);
  expect(story.after(60_000)).toEqual(['save RESTARTING', 'cancel 1', 'save RESTARTING', 'deploy 2']);
  expect(story.job.actual.failure?.cause).toBe('start-timeout');
});

test('a job in which nothing changes takes no checkpoints, and takes one at once when something does', () => {
  const story = Story.running();
  expect(story.after(3_600_000)).toEqual([]);
  expect(story.progress({ changes: 2 })).toEqual(['checkpoint 2']);
  expect(story.snapshot(2)).toEqual(['save RUNNING 2 COMPLETED', 'commit 2']);
  expect(story.progress({ changes: 3, committed: 2 })).toEqual([]);
  expect(story.after(1000)).toEqual(['checkpoint 3']);
});

test('a checkpoint that takes too long ends the attempt, whose late snapshot completes nothing', () => {
  const story = Story.running();
  story.progress({ changes: 2 });
  story.after(1000);
  expect(story.after(20_000)).toEqual([
    'save RESTARTING 2 FAILED',
    'cancel 1',
    'save RESTARTING',
    'deploy 2',
  ]);
  expect(story.job.actual.failure?.message).toContain('no snapshot from subtask 0 within 20s');
  story.progress({});
  expect(story.after(500)).toEqual(['checkpoint 2']);
  expect(story.snapshot(2, 1)).toEqual([]);
});

test('a stop pauses at a checkpoint, commits it, and only then takes its savepoint', () => {
  const story = Story.running();
  expect(story.request({ goal: 'suspend' }, [{ id: 's', atRest: true }])).toEqual([
    'save RUNNING',
    'checkpoint 2 pause',
  ]);
  story.snapshot(2);
  expect(story.progress({ committed: 2 })).toEqual([
    'save SUSPENDED',
    'cancel 1',
    'savepoint taken',
    'release',
  ]);
});

test('an attempt that was told to pause ends, even if the stop is taken back and the leader changes', () => {
  const story = Story.running();
  story.request({ goal: 'suspend' });
  story.request({ goal: 'run' });
  expect(story.newLeader()).toEqual(['commit 1']);
  expect(story.progress({ committed: 1 })).toEqual(['checkpoint 2 pause']);
  story.snapshot(2);
  expect(story.progress({ committed: 2 })).toEqual([
    'save RESTARTING',
    'cancel 1',
    'save RESTARTING',
    'deploy 2',
  ]);
});

test.each([false, true])(
  'a commit in doubt allows no savepoint, and leaves the job resumable (thenCancel: %s)',
  (thenCancel) => {
    const story = Story.running();
    story.request({ goal: 'suspend', thenCancel }, [{ id: 's', atRest: true }]);
    story.snapshot(2);
    expect(story.progress({ failure: crash }).slice(2)).toEqual([
      'save SUSPENDED',
      'savepoint failed',
      'release',
    ]);
  },
);

test('a savepoint does not use a barrier that the leader before may have sent', () => {
  const story = Story.running();
  story.newLeader();
  story.request({}, [{ id: 's', atRest: false }]);
  story.progress({ committed: 1 });
  story.snapshot(2);
  expect(story.progress({ committed: 2 })).toEqual(['checkpoint 3']);
  story.snapshot(3);
  expect(story.progress({ committed: 3 })).toEqual(['savepoint taken']);
});

test('a cancel is at once, but gives a commit that is under way five seconds', () => {
  expect(Story.running().request({ goal: 'cancel' })).toEqual(['save CANCELED', 'cancel 1', 'release']);
  const story = Story.running();
  story.progress({ changes: 2 });
  story.after(1000);
  story.snapshot(2);
  expect(story.request({ goal: 'cancel' })).toEqual(['commit 2']);
  expect(story.after(5000)).toEqual(['save CANCELED', 'cancel 1', 'release']);
});

test('failures are in a row until an attempt gets past its first checkpoint, or a minute beyond it', () => {
  const story = Story.running();
  const failAfter = (ms: number) => {
    story.after(ms);
    story.progress({ failure: crash });
    const { failuresInARow, checkpoint } = story.job.actual;
    story.after(30_000);
    story.progress({});
    story.after(500);
    story.snapshot(checkpoint!.id + 1);
    story.progress({ committed: checkpoint!.id + 1 });
    return failuresInARow;
  };
  expect([2000, 2000, 2000, 60_000, 2000].map(failAfter)).toEqual([1, 2, 3, 1, 2]);
  story.progress({ changes: 1 });
  story.after(1000);
  story.snapshot(story.job.actual.checkpoint!.id + 1);
  expect(story.job.actual.failuresInARow).toBe(0);
});

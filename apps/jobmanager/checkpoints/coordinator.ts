import { blobsOf } from '#core/runtime/snapshot.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { SlotStatus } from '#core/runtime/status.js';
import type { Snapshots } from '#messaging/protocol.js';
import type { CheckpointSummary } from '#storage/jobs/job-record.js';

/** Output flows again soon after a restart, but a job that fails on its first records gets no checkpoint in. */
const FIRST_CHECKPOINT_MS = 500;

interface Triggered {
  readonly checkpoint: number;
  readonly triggeredAt: number;
  readonly pause: boolean;
  /** Those that were asked for before the trigger. */
  readonly savepoints: readonly string[];
}

/** A checkpoint goes round these phases, and the next starts only when every slot has committed it. */
export type Round =
  | { readonly phase: 'idle'; readonly dueAt: number }
  | (Triggered & {
      readonly phase: 'snapshotting';
      readonly snapshots: ReadonlyMap<number, SlotSnapshot>;
      readonly statuses: ReadonlyMap<number, SlotStatus>;
    })
  | (Triggered & {
      readonly phase: 'committing';
      readonly completedAt: number;
      /** The slots' last statuses, if this is the job's last checkpoint. */
      readonly final?: readonly SlotStatus[];
    });

/** The checkpoints of one attempt. Nothing here is stored: a new leader starts from `adopt`. */
export interface Coordinator {
  readonly round: Round;
  readonly next: number;
  /** How many of the slots' `changed` came before the latest trigger, or -1 if that is not known. */
  readonly covered: number;
  /** Whether an earlier leader may have triggered `next`, at a time that is not known. */
  readonly inherited: boolean;
}

/** What the coordinator decides by. */
export interface Situation {
  readonly now: number;
  readonly parallelism: number;
  readonly intervalMs: number;
  readonly timeoutMs: number;
  /** These three are over all the attempt's task managers. */
  readonly changes: number;
  readonly finished: boolean;
  readonly committed: number;
  readonly ending: boolean;
  readonly savepoints: readonly string[];
}

export type Outcome =
  | { readonly type: 'wait'; readonly until: number }
  /** Has to be stored before any slot is told to commit. */
  | { readonly type: 'complete'; readonly snapshots: readonly SlotSnapshot[]; readonly round: Triggered }
  | { readonly type: 'committed'; readonly round: Extract<Round, { phase: 'committing' }> }
  | { readonly type: 'timeout'; readonly round: Exclude<Round, { phase: 'idle' }> };

export function begin(firstCheckpoint: number, now: number, intervalMs: number): Coordinator {
  const dueAt = now + Math.min(intervalMs, FIRST_CHECKPOINT_MS);
  return { round: { phase: 'idle', dueAt }, next: firstCheckpoint, covered: -1, inherited: false };
}

/** Carries on after another leader, which may have died before its commit or after its next trigger. */
export function adopt(firstCheckpoint: number, latest: number, now: number): Coordinator {
  const round: Round =
    latest < firstCheckpoint
      ? { phase: 'idle', dueAt: now }
      : // It is taken to have been triggered long ago, so that the next is due at once.
        {
          phase: 'committing',
          checkpoint: latest,
          triggeredAt: 0,
          completedAt: now,
          pause: false,
          savepoints: [],
        };
  return { round, next: latest + 1, covered: -1, inherited: true };
}

export function collect(coordinator: Coordinator, report: Snapshots): Coordinator {
  const { round } = coordinator;
  if (round.phase !== 'snapshotting' || round.checkpoint !== report.checkpoint) return coordinator;
  const snapshots = withEach(round.snapshots, report.snapshots);
  const statuses = withEach(round.statuses, report.statuses ?? []);
  return { ...coordinator, round: { ...round, snapshots, statuses } };
}

export function advance(coordinator: Coordinator, situation: Situation): [Coordinator, Outcome] {
  const { round } = coordinator;
  const { now, timeoutMs } = situation;
  const waitFrom = (since: number, late: Exclude<Round, { phase: 'idle' }>): [Coordinator, Outcome] => [
    coordinator,
    now < since + timeoutMs ? { type: 'wait', until: since + timeoutMs } : { type: 'timeout', round: late },
  ];
  switch (round.phase) {
    case 'idle': {
      const urgent = situation.finished || situation.ending || situation.savepoints.length > 0;
      const dueAt = urgent ? now : situation.changes > coordinator.covered ? round.dueAt : Infinity;
      return now < dueAt
        ? [coordinator, { type: 'wait', until: dueAt }]
        : [trigger(coordinator, situation), { type: 'wait', until: now + timeoutMs }];
    }
    case 'snapshotting': {
      if (round.snapshots.size < situation.parallelism) return waitFrom(round.triggeredAt, round);
      const { snapshots: taken, statuses, ...triggered } = round;
      const snapshots = [...taken.values()].sort((a, b) => a.subtask - b.subtask);
      const final = snapshots.every(({ finished }) => finished) ? [...statuses.values()] : undefined;
      return [
        { ...coordinator, round: { ...triggered, phase: 'committing', completedAt: now, final } },
        { type: 'complete', snapshots, round },
      ];
    }
    case 'committing': {
      if (situation.committed < round.checkpoint) return waitFrom(round.completedAt, round);
      const dueAt = round.triggeredAt + situation.intervalMs;
      return [
        { ...coordinator, round: { phase: 'idle', dueAt } },
        { type: 'committed', round },
      ];
    }
  }
}

function trigger({ next, inherited }: Coordinator, situation: Situation): Coordinator {
  const round: Round = {
    phase: 'snapshotting',
    checkpoint: next,
    triggeredAt: situation.now,
    pause: situation.ending,
    // An inherited barrier may be older than the requests and the changes that are known now.
    savepoints: inherited ? [] : situation.savepoints,
    snapshots: new Map(),
    statuses: new Map(),
  };
  return { round, next: next + 1, covered: inherited ? -1 : situation.changes, inherited: false };
}

export function summarize(
  round: Triggered,
  attempt: number,
  now: number,
  result: { readonly snapshots: readonly SlotSnapshot[] } | { readonly failure: string },
): CheckpointSummary {
  const { checkpoint: id, triggeredAt } = round;
  const timing = { id, attempt, triggeredAt, durationMs: Math.max(now - triggeredAt, 0) };
  if ('failure' in result) return { ...timing, status: 'FAILED', stateBytes: 0, writtenBytes: 0, ...result };
  const inline = JSON.stringify(result.snapshots).length;
  const blobs = new Map(result.snapshots.flatMap(blobsOf).map(({ id, bytes }) => [id, bytes]));
  return {
    ...timing,
    status: 'COMPLETED',
    stateBytes: [...blobs.values()].reduce((sum, bytes) => sum + bytes, inline),
    writtenBytes: result.snapshots.reduce((sum, { writtenBytes }) => sum + writtenBytes, inline),
  };
}

function withEach<T extends { readonly subtask: number }>(
  known: ReadonlyMap<number, T>,
  more: readonly T[],
): Map<number, T> {
  return new Map([...known, ...more.map((each) => [each.subtask, each] as const)]);
}

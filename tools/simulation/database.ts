import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { AttemptId, AttemptProgress } from '#messaging/protocol.js';
import { blobIdsOf } from '#storage/checkpoints/checkpoints.js';
import { DISCONNECTED_LEASE_MS, LEASE_MS } from '#storage/cluster/leases.js';
import { newActual } from '#storage/jobs/job-record.js';
import type { Actual, JobRequests } from '#storage/jobs/job-record.js';
import { FencedError } from '#storage/jobs/leader-store.js';
import type { Claim, LeaderStore, TaskManagerLease, Transition } from '#storage/jobs/leader-store.js';
import type { Process, Universe } from './universe.js';

export const JOB_ID = 'job';

interface Lease {
  readonly process: Process;
  readonly renewedAt: number;
}

interface Member extends Lease {
  readonly slots: number;
  readonly leaving: boolean;
  readonly attempts: readonly AttemptProgress[];
}

interface Staged {
  readonly attempt: number;
  readonly checkpoint: number;
  readonly topic: string;
  readonly values: readonly unknown[];
}

/** Stands for Postgres, with one job in it: each method is one transaction, by the rules of the real ones. */
export class Database {
  actual: Actual = newActual();
  snapshots: readonly SlotSnapshot[] | undefined;
  readonly blobs = new Map<string, { attempt: number; bytes: Uint8Array }>();
  readonly topics: Record<string, unknown[]> = {};
  /** For each savepoint that was settled: the checkpoint that it holds, or nothing if it failed. */
  readonly savepoints = new Map<string, number | undefined>();
  active = true;
  private staged: Staged[] = [];
  private fence = 0;
  private epoch = 0;
  private leader: Lease | undefined;
  private readonly members = new Map<string, Member>();
  private upFrom = 0;

  constructor(
    private readonly universe: Universe,
    public requests: JobRequests,
  ) {}

  call<T>(caller: Process, serve: () => T): Promise<T> {
    return caller.call(serve, () => this.universe.clock.now() < this.upFrom);
  }

  restart(downMs: number): void {
    this.upFrom = this.universe.clock.now() + downMs;
  }

  request(change: Partial<JobRequests>): void {
    this.requests = { ...this.requests, ...change, serial: this.requests.serial + 1 };
    this.active = true;
  }

  isLive(attempt: number): boolean {
    return this.actual.attempt?.number === attempt;
  }

  heartbeat(member: Omit<Member, 'renewedAt'>): AttemptId[] {
    this.members.set(member.process.name, { ...member, renewedAt: this.universe.clock.now() });
    return member.attempts.filter(({ attempt }) => !this.isLive(attempt));
  }

  putBlob(attempt: number, id: string, bytes: Uint8Array): void {
    if (!this.isLive(attempt)) throw new Error('The attempt is over.');
    this.blobs.set(id, { attempt, bytes });
  }

  stage(output: Staged): void {
    this.staged.push(output);
  }

  storeFor(caller: Process): LeaderStore<AttemptProgress> {
    const call = <T>(serve: () => T): Promise<T> => this.call(caller, serve);
    return {
      lead: () => call(() => this.lead(caller)),
      survey: () =>
        call(() => ({
          taskManagers: [...this.members].map(([id, member]) => ({
            ...member,
            id,
            state: this.stateOf(member),
          })),
          jobs: this.active ? [{ id: JOB_ID, serial: this.requests.serial }] : [],
        })),
      forgetTaskManager: (id) => call(() => void this.members.delete(id)),
      claim: (jobId, epoch) =>
        call(() => {
          if (epoch !== this.epoch) return undefined;
          return {
            claim: { jobId, epoch, fence: ++this.fence },
            actual: this.actual,
            requests: this.requests,
          };
        }),
      requests: () => call(() => this.requests),
      save: (claim, transition) => call(() => this.save(claim, transition)),
      settleSavepoint: (_claim, id, failure) => call(() => this.settleSavepoint(id, failure)),
      release: (claim, serial) =>
        call(() => {
          if (this.holds(claim) && serial === this.requests.serial) this.active = false;
        }),
    };
  }

  private lead(process: Process): number | undefined {
    if (this.leader?.process !== process) {
      if (this.leader && this.isLeased(this.leader)) return undefined;
      this.epoch++;
    }
    this.leader = { process, renewedAt: this.universe.clock.now() };
    return this.epoch;
  }

  private isLeased({ process, renewedAt }: Lease): boolean {
    const silentMs = this.universe.clock.now() - Math.max(renewedAt, this.upFrom);
    return silentMs < (process.alive ? LEASE_MS : DISCONNECTED_LEASE_MS);
  }

  private stateOf(member: Member): TaskManagerLease<unknown>['state'] {
    if (!this.isLeased(member)) return member.process.alive ? 'lost' : 'gone';
    return !member.process.alive ? 'disconnected' : member.leaving ? 'leaving' : 'active';
  }

  private holds({ fence, epoch }: Claim): boolean {
    return fence === this.fence && epoch === this.epoch;
  }

  private save(claim: Claim, { actual, summary, snapshots }: Transition): void {
    if (!this.holds(claim)) throw new FencedError(claim.jobId);
    const unneeded = new Set<string>();
    if (summary && snapshots) {
      for (const id of blobIdsOf(this.snapshots ?? [])) unneeded.add(id);
      this.snapshots = snapshots;
      const published = (each: Staged): boolean =>
        each.attempt === summary.attempt && each.checkpoint <= summary.id;
      for (const { topic, values } of this.staged.filter(published))
        (this.topics[topic] ??= []).push(...values);
      this.staged = this.staged.filter((each) => !published(each));
    }
    this.actual = actual;
    const needed = new Set(blobIdsOf(this.snapshots ?? []));
    for (const [id, { attempt }] of this.blobs)
      if (!needed.has(id) && (unneeded.has(id) || !this.isLive(attempt))) this.blobs.delete(id);
  }

  private settleSavepoint(id: string, failure: string | undefined): void {
    if (this.savepoints.has(id)) return;
    this.savepoints.set(id, failure === undefined ? this.actual.checkpoint?.id : undefined);
    this.requests = {
      ...this.requests,
      savepoints: this.requests.savepoints.filter((each) => each.id !== id),
    };
  }
}

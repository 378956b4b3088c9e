import { isPermanent, messageOf } from '#core/errors.js';
import type { Json } from '#core/json.js';
import type { Restore, SlotCommand, SlotEvent, SlotPorts } from '#core/runtime/ports.js';
import { Slot } from '#core/runtime/slot.js';

import type { Deploy } from '#messaging/protocol.js';
import { HEARTBEAT_MS } from '#storage/cluster/leases.js';
import { subtasksOf } from '../../apps/taskmanager/attempts/attempt.js';
import type { AttemptNews, LocalSlots } from '../../apps/taskmanager/attempts/attempt.js';
import { Attempts } from '../../apps/taskmanager/attempts/attempts.js';
import { logSource, outsideSink, topicSink } from './connectors.js';
import type { Database } from './database.js';
import type { Network } from './network.js';
import { Process } from './universe.js';
import type { Universe } from './universe.js';
import { buildWorkload } from './workload.js';
import type { Workload } from './workload.js';

/** What every simulated process is connected to. */
export interface Surroundings {
  readonly universe: Universe;
  readonly network: Network;
  readonly database: Database;
  readonly workload: Workload;
  /** What the sink outside Tidemark has committed. */
  readonly outside: Map<string, readonly Json[]>;
}

/** The real `Attempts` and real slots, with a heartbeat, in processes that can be killed and frozen. */
export class TaskManager {
  readonly attempts: Attempts;
  private job: JobProcess | undefined;
  private leaving = false;

  constructor(
    readonly process: Process,
    private readonly slots: number,
    private readonly around: Surroundings,
  ) {
    const { network } = around;
    this.attempts = new Attempts(process.name, {
      report: (report) => network.report(report),
      launch: (deploy, tell) => (this.job = new JobProcess(deploy, process, around, tell)),
    });
    network.taskManagers.set(process.name, { process, receive: (command) => this.attempts.handle(command) });
    void this.beat().then(() => network.report({ type: 'wake' }));
  }

  kill(): void {
    this.process.alive = false;
    this.job?.stop();
  }

  /** Without `withJob`, the job's process works on while nobody hears from it. */
  freeze(ms: number, withJob: boolean): void {
    this.process.freeze(ms);
    if (withJob) this.job?.process.freeze(ms);
  }

  crashJob(): void {
    this.job?.crash();
  }

  leave(): void {
    this.leaving = true;
  }

  private async beat(): Promise<void> {
    const { process, slots, leaving, attempts } = this;
    const { database } = this.around;
    const member = { process, slots, leaving, attempts: attempts.progress() };
    const over = await database.call(process, () => database.heartbeat(member)).catch(() => undefined);
    attempts.end(over ?? []);
    if (leaving && over && attempts.progress().length === 0) return this.kill();
    process.at(process.now() + (over ? HEARTBEAT_MS : 200), () => void this.beat());
  }
}

class JobProcess implements LocalSlots {
  readonly process: Process;
  private slots: Slot[] | undefined;
  private readonly early: SlotCommand[] = [];

  constructor(
    private readonly deploy: Deploy,
    private readonly parent: Process,
    private readonly around: Surroundings,
    private readonly tellParent: (news: AttemptNews) => void,
  ) {
    const { universe, database } = around;
    this.process = new Process(`attempt ${deploy.attempt} on ${parent.name}`, universe, parent.skewMs);
    if (deploy.drain) this.early.push({ type: 'drain', ends: deploy.drain });
    const load = (): { version: number; restore?: Restore } | undefined =>
      database.isLive(deploy.attempt)
        ? {
            version: database.actual.attempt!.version,
            restore: database.snapshots && {
              snapshots: database.snapshots,
              skipCommits: !database.actual.commitInDoubt,
            },
          }
        : undefined;
    database.call(this.process, load).then(
      (found) => (found ? this.start(found.version, found.restore) : this.tell({ type: 'over' })),
      (error: unknown) =>
        this.tell({
          type: 'failed',
          failure: { cause: 'outage', message: messageOf(error), permanent: false },
        }),
    );
  }

  command(command: SlotCommand): void {
    this.process.run(() =>
      this.slots ? this.slots.forEach((slot) => slot.handle(command)) : this.early.push(command),
    );
  }

  inspect(): ReturnType<LocalSlots['inspect']> {
    return Promise.resolve({ type: 'unavailable', reason: 'Nothing is inspected in a simulation.' });
  }

  stop(): void {
    this.process.alive = false;
  }

  crash(): void {
    if (!this.process.alive) return;
    this.stop();
    this.tell({
      type: 'failed',
      failure: { cause: 'crash', message: 'The process was killed.', permanent: false },
    });
  }

  private start(version: number, stored: Restore | undefined): void {
    const { process, deploy } = this;
    const { universe, network, database, workload, outside } = this.around;
    const { jobId, attempt, firstCheckpoint, placement } = deploy;
    const parallelism = placement.length;
    const channel = (from: number, to: number): string => `${attempt} ${from} ${to}`;
    const connectors = {
      source: logSource(workload, universe, process),
      topic: topicSink('results', database, process),
      outside: outsideSink(outside, process),
    };
    this.slots = subtasksOf(deploy, this.parent.name).map((subtask) => {
      const ports: SlotPorts = {
        clock: process,
        transport: {
          send: (to, message) =>
            network.sendBatch(channel(subtask, to), message, placement[to] !== placement[subtask]),
        },
        blobs: {
          put: (id, bytes) => database.call(process, () => database.putBlob(attempt, id, bytes.slice())),
          get: (id) => database.call(process, () => database.blobs.get(id)?.bytes.slice()),
        },
        lateEvents: topicSink('late', database, process),
        deadLetters: topicSink('dead-letters', database, process),
        report: (event) => this.relay(slot, event),
      };
      const restore = structuredClone(stored);
      const graph = buildWorkload(workload, connectors, version, parallelism);
      const slot: Slot = new Slot(
        graph,
        { jobId, attempt, subtask, parallelism, firstCheckpoint, restore },
        ports,
      );
      for (const command of this.early) slot.handle(command);
      slot.start();
      for (const from of placement.keys())
        network.onBatch(channel(from, subtask), {
          process,
          receive: (message) => slot.receive(from, message),
        });
      return slot;
    });
  }

  private relay(slot: Slot, event: SlotEvent): void {
    const { subtask } = slot.assignment;
    if (event.type === 'log') return;
    if (event.type === 'snapshot') return this.tell({ ...event, subtask, status: slot.status() });
    if (event.type !== 'failed') return this.tell({ ...event, subtask });
    const failure = {
      cause: 'error',
      message: messageOf(event.error),
      permanent: isPermanent(event.error),
    } as const;
    this.tell({ type: 'failed', failure });
  }

  private tell(news: AttemptNews): void {
    this.parent.defer(() => this.tellParent(news));
  }
}

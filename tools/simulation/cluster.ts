import type { JobPlan } from '#core/graph/plan.js';
import type { Json } from '#core/json.js';
import type { Report } from '#messaging/protocol.js';
import type { Desired, JobRequests } from '#storage/jobs/job-record.js';
import { FencedError } from '#storage/jobs/leader-store.js';
import { Leadership } from '../../apps/jobmanager/scheduling/leadership.js';
import { logSource, outsideSink } from './connectors.js';
import { Database } from './database.js';
import { Network } from './network.js';
import { TaskManager } from './task-manager.js';
import type { Surroundings } from './task-manager.js';
import { CALL_FAILED, Process } from './universe.js';
import type { Universe } from './universe.js';
import { buildWorkload } from './workload.js';
import type { Workload } from './workload.js';

export const TASK_MANAGERS = 3;
export const SLOTS = 2;

/** Job managers with the real `Leadership`, task managers, and one job. */
export class Cluster implements Surroundings {
  readonly network: Network;
  readonly database: Database;
  readonly outside = new Map<string, readonly Json[]>();
  readonly jobManagers: { readonly process: Process; readonly leadership: Leadership }[] = [];
  readonly taskManagers: TaskManager[] = [];

  constructor(
    readonly universe: Universe,
    readonly workload: Workload,
    parallelism: number,
  ) {
    this.network = new Network(universe);
    const desired: Desired = { goal: 'run', parallelism, version: 1 };
    this.database = new Database(universe, {
      serial: 1,
      desired,
      plans: { 1: this.planOf(1) },
      savepoints: [],
    });
    for (let i = 0; i < TASK_MANAGERS; i++) this.addTaskManager();
    this.addJobManager();
    this.addJobManager();
  }

  addTaskManager(): void {
    this.taskManagers.push(new TaskManager(this.newProcess(`tm-${this.taskManagers.length}`), SLOTS, this));
  }

  addJobManager(): void {
    const { universe, network, database } = this;
    const process = this.newProcess(`jm-${this.jobManagers.length}`);
    const trace = (text: string): void => universe.trace(`${process.name} ${text}`);
    const leadership = new Leadership({
      clock: process,
      store: database.storeFor(process),
      spanning: true,
      send: (taskManager, command) => network.command(taskManager, command),
      listen(receive: (report: Report) => void) {
        const listener = { process, receive };
        network.leaders.add(listener);
        return () => network.leaders.delete(listener);
      },
      discard: async (taskManager) => void network.taskManagers.delete(taskManager),
      saved: (_before, { actual, failure, summary }) =>
        trace(
          `saved ${actual.state} ${JSON.stringify(actual.attempt ?? {})} ${failure?.message ?? (summary ? `checkpoint ${summary.id}` : '')}`,
        ),
      failed(error) {
        if (error instanceof FencedError || (error as Error).message === CALL_FAILED)
          trace(`met ${String(error)}`);
        else universe.violate(`The scheduler threw ${(error as Error).stack}`);
      },
      leading: (epoch) => trace(epoch === undefined ? 'leads no more' : `leads in epoch ${epoch}`),
    });
    this.jobManagers.push({ process, leadership });
    leadership.wake();
  }

  killJobManager(process: Process): void {
    process.alive = false;
    for (const listener of this.network.leaders)
      if (listener.process === process) this.network.leaders.delete(listener);
  }

  /** As a REST request would. */
  request(desired: Partial<Desired>, more: Partial<JobRequests> = {}): void {
    this.database.request({ ...more, desired: { ...this.database.requests.desired, ...desired } });
    this.network.report({ type: 'wake' });
  }

  planOf(version: number): JobPlan {
    const process = new Process('planner', this.universe);
    const sink = outsideSink(new Map(), process);
    const connectors = {
      source: logSource(this.workload, this.universe, process),
      topic: sink,
      outside: sink,
    };
    return buildWorkload(this.workload, connectors, version, 1).plan;
  }

  /** No two machines agree on the time. */
  private newProcess(name: string): Process {
    return new Process(name, this.universe, this.universe.random.int(-3_600_000, 3_600_000));
  }
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TidemarkClient } from 'tidemark/client';
import type { JobDetail } from '#rest/jobs.js';
import { cleanUp } from '../../test/support/cleanup.js';
import { ROOT, tempFolder } from '../../test/support/folders.js';
import { descendantsOf, listProcesses } from '../../test/support/processes.js';
import { startCluster, startEmbedded } from '../../test/support/tidemark.js';
import { writeJsonFiles } from './json-files.js';
import type { Measurement, Tally, Trial } from './workloads.js';

export interface Setup {
  /** With more than one, they share the job's slots and exchange records through Redis. */
  readonly taskManagers?: number;
  readonly ownAggregate?: boolean;
}

const POLL_MS = 250;

/** Submits a workload to a new server with default settings. The clock runs from the first event to the job's end. */
export async function measureTidemark(
  trial: Trial,
  { taskManagers = 1, ownAggregate = false }: Setup,
): Promise<Measurement> {
  const { workload, events, parallelism } = trial;
  try {
    const folder = tempFolder();
    if (workload === 'json') writeJsonFiles(folder, trial);
    const server =
      taskManagers === 1
        ? await startEmbedded()
        : await startCluster({ taskManagers, slots: Math.ceil(parallelism / taskManagers) });
    const { jobs } = new TidemarkClient(server);
    const params = {
      workload,
      folder,
      events: `${events}`,
      partitions: `${parallelism}`,
      aggregate: ownAggregate ? 'own' : 'built-in',
    };
    const { id } = await jobs.submit(join(ROOT, 'bench/throughput/job.ts'), {
      params,
      overrides: { parallelism },
    });

    const memory = new PeakMemory();
    let job: JobDetail;
    for (job = await jobs.get(id); job.endedAt === undefined; job = await jobs.get(id)) {
      memory.look(job.state === 'RUNNING');
      await sleep(POLL_MS);
    }
    const restarts = await jobs.restarts(id);
    if (job.state !== 'FINISHED' || job.restarts > 0)
      throw new Error(`The job is ${job.state}, after these restarts: ${JSON.stringify(restarts)}`);

    const { lines } = await jobs.logs(id, { kind: 'print' });
    const tallies = lines.map(({ message }) => JSON.parse(message) as Tally & { startedAt?: number });
    const total = (field: keyof Tally): number => tallies.reduce((sum, tally) => sum + tally[field], 0);
    const seconds =
      (new Date(job.endedAt).getTime() - Math.min(...tallies.map(({ startedAt = Infinity }) => startedAt))) /
      1000;
    return {
      engine: [
        'tidemark',
        ...(ownAggregate ? ['own-aggregate'] : []),
        ...(taskManagers > 1 ? [`${taskManagers}-task-managers`] : []),
      ].join('/'),
      ...trial,
      eventsPerSecond: Math.round(events / seconds),
      peakMib: memory.mib,
      rows: total('rows'),
      count: total('count'),
      sum: total('sum'),
    };
  } finally {
    await cleanUp();
  }
}

/** The high-water marks of the task managers and their jobs' processes, added up. It needs Linux. */
class PeakMemory {
  private readonly peaks = new Map<number, number>();

  get mib(): number {
    return Math.round([...this.peaks.values()].reduce((sum, kib) => sum + kib, 0) / 1024);
  }

  look(running: boolean): void {
    if (running && this.peaks.size === 0) {
      const all = listProcesses();
      const managers = descendantsOf(process.pid, all).filter(({ command }) => /taskmanager/.test(command));
      for (const { pid } of managers.flatMap((manager) => [manager, ...descendantsOf(manager.pid, all)]))
        this.peaks.set(pid, 0);
    }
    for (const pid of this.peaks.keys()) {
      try {
        this.peaks.set(pid, Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]));
      } catch {
        // The process has ended, and its last mark stands.
      }
    }
  }
}

import { Injectable } from '@nestjs/common';
import type { Job } from '#rest/jobs.js';
import { ClusterService } from '../cluster/cluster.service.js';
import { vertexId } from '../flink-api/flink-job.js';
import { FiguresService, type MeasuredJob } from '../insight/figures.service.js';
import { JobsService } from '../jobs/jobs.service.js';
import * as catalogue from './catalogue.js';
import { Exposition, type Labels } from './exposition.js';

/** Every job manager gives the metrics of the whole cluster, as they are all in Postgres. */
@Injectable()
export class MetricsService {
  constructor(
    private readonly figures: FiguresService,
    private readonly jobs: JobsService,
    private readonly cluster: ClusterService,
  ) {}

  async scrape(): Promise<string> {
    const [all, cluster] = await Promise.all([this.figures.all(), this.cluster.overview()]);
    const latest = await this.figures.diagnose(latestOfEachName(all));
    const active = latest.filter(({ job }) => catalogue.isActive(job));
    const jobs: [Labels, catalogue.JobSubject][] = [];
    for (const measured of active)
      jobs.push([
        labelsOf(measured.job),
        { ...measured, history: await this.jobs.checkpoints(measured.job.id) },
      ]);
    const states = latest.map(({ job }) => [{ ...labelsOf(job), state: job.state }, null] as const);
    const findings = latest.flatMap(({ job, findings }) =>
      findings.map(
        ({ code, severity, node }) => [{ ...labelsOf(job), code, severity, node: node ?? '' }, null] as const,
      ),
    );
    const subtasks = active.flatMap(subtasksOf);
    const partitions = subtasks.flatMap(([{ job_id, job_name, operator_name }, { partitions = [] }]) =>
      partitions
        .filter(({ state }) => state !== 'finished')
        .map(
          (partition) => [{ job_id, job_name, operator_name, partition: partition.id }, partition] as const,
        ),
    );

    const exposition = new Exposition();
    exposition.add(catalogue.CLUSTER_METRICS, [[{}, { cluster, jobs: all.map(({ job }) => job) }]]);
    exposition.add(catalogue.JOB_STATE_METRICS, states);
    exposition.add(catalogue.FINDING_METRICS, findings);
    exposition.add(catalogue.JOB_METRICS, jobs);
    exposition.add(catalogue.SUBTASK_METRICS, subtasks);
    exposition.add(catalogue.PARTITION_METRICS, partitions);
    return exposition.text();
  }
}

/** So that an alert on a failed job ends when the job is submitted again. */
function latestOfEachName(jobs: readonly MeasuredJob[]): MeasuredJob[] {
  const rank = ({ job }: MeasuredJob): number =>
    job.endedAt ? Date.parse(job.createdAt) : Number.MAX_SAFE_INTEGER;
  return [
    ...new Map(
      jobs.toSorted((a, b) => rank(a) - rank(b)).map((measured) => [measured.job.name, measured]),
    ).values(),
  ];
}

function labelsOf({ id, name }: Job): { job_id: string; job_name: string } {
  return { job_id: id, job_name: name };
}

type SubtaskLabels = Labels & Record<'job_id' | 'job_name' | 'operator_name', string>;

function subtasksOf({ job, figures }: MeasuredJob): [SubtaskLabels, catalogue.SubtaskSubject][] {
  return figures.plan.nodes.flatMap((plan) => {
    const id = vertexId(plan.id);
    const labels = {
      ...labelsOf(job),
      task_id: id,
      task_name: plan.id,
      operator_id: id,
      operator_name: plan.id,
    };
    return figures.subtasks(plan.id).map((report): [SubtaskLabels, catalogue.SubtaskSubject] => [
      { ...labels, subtask_index: report.subtask },
      { ...report, plan, now: figures.now },
    ]);
  });
}

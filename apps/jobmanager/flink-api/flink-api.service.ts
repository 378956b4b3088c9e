import { Injectable } from '@nestjs/common';
import type { PlanNode } from '#core/graph/plan.js';
import type { Actor } from '../auth/access.js';
import { SavepointsService, type SavepointOptions } from '../checkpoints/savepoints.service.js';
import { ClusterService } from '../cluster/cluster.service.js';
import { Problem } from '../http/problem.js';
import { FiguresService, type MeasuredJob } from '../insight/figures.service.js';
import { JobsService } from '../jobs/jobs.service.js';
import { checkpointStatistics, exceptionHistory, savepointOperation } from './flink-checkpoints.js';
import { clusterOverview } from './flink-cluster.js';
import { vertexId } from './flink-job.js';

/** The answers that take more than one of our own. */
@Injectable()
export class FlinkApiService {
  constructor(
    private readonly jobs: JobsService,
    private readonly savepoints: SavepointsService,
    private readonly cluster: ClusterService,
    private readonly figures: FiguresService,
  ) {}

  async overview(): Promise<object> {
    const [cluster, jobs] = await Promise.all([this.cluster.overview(), this.jobs.list()]);
    return clusterOverview(cluster, jobs);
  }

  async exceptions(id: string): Promise<object> {
    const [job, { restarts }] = await Promise.all([this.jobs.get(id), this.jobs.restarts(id)]);
    return exceptionHistory(restarts, job.restarts);
  }

  async checkpoints(id: string): Promise<object> {
    return checkpointStatistics(await this.jobs.checkpoints(id), await this.savepoints.list(id));
  }

  async vertex(id: string, vertex: string): Promise<[MeasuredJob, PlanNode]> {
    const measured = await this.figures.one(id);
    const node = measured.figures.plan.nodes.find((candidate) => vertexId(candidate.id) === vertex);
    if (!node) throw new Problem(404, 'vertex-not-found', `The job has no vertex ${vertex}.`);
    return [measured, node];
  }

  /** The savepoint's id is the trigger's, so any job manager can answer for it. */
  async trigger(id: string, options: SavepointOptions, actor: Actor): Promise<object> {
    return { 'request-id': (await this.savepoints.take(id, options, actor)).id };
  }

  async operation(id: string, trigger: string): Promise<object> {
    const [job, savepoint] = await Promise.all([this.jobs.get(id), this.savepoints.get(trigger)]);
    if (savepoint.jobId !== job.id)
      throw new Problem(404, 'savepoint-not-found', `The savepoint ${trigger} is of another job.`);
    return savepointOperation(savepoint);
  }
}

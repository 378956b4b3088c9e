import { Injectable } from '@nestjs/common';
import { toMillis } from '#core/time/duration.js';
import type {
  Advice,
  Diagnosis,
  History,
  HistoryQuery,
  HotKeys,
  JobAccount,
  Keys,
  KeysQuery,
  Logs,
  LogsQuery,
  Overview,
  Timeline,
  Watermarks,
} from '#rest/insight.js';
import { Postgres } from '#storage/database/postgres.js';
import { historyStep, readHistory } from '#storage/insight/history.js';
import { readLogs } from '#storage/insight/logs.js';
import { readSamples } from '#storage/insight/samples.js';
import { ClusterService } from '../cluster/cluster.service.js';
import { Problem } from '../http/problem.js';
import { JobsService } from '../jobs/jobs.service.js';
import { accountOf, hotKeysOf } from './account.js';
import { FiguresService } from './figures.service.js';
import { findKey, pageOfKeys, type Inspector } from './keys.js';
import { overviewOf } from './overview.js';
import { requireNode } from './require-node.js';
import { timelineOf } from './timeline.js';
import { watermarksOf } from './watermarks.js';

/** Each method takes a job's id or name. */
@Injectable()
export class InsightService {
  constructor(
    private readonly postgres: Postgres,
    private readonly jobs: JobsService,
    private readonly cluster: ClusterService,
    private readonly figures: FiguresService,
  ) {}

  async overview(): Promise<Overview> {
    return overviewOf(await this.figures.diagnose(await this.figures.all()));
  }

  async diagnosis(ref: string): Promise<Diagnosis> {
    const diagnosed = await this.figures.diagnose([await this.figures.one(ref)]);
    return { findings: diagnosed.flatMap((job) => job.findings) };
  }

  async watermarks(ref: string): Promise<Watermarks> {
    return watermarksOf((await this.figures.one(ref)).figures);
  }

  async account(ref: string): Promise<JobAccount> {
    return accountOf((await this.figures.one(ref)).figures);
  }

  async advice(ref: string): Promise<Advice> {
    return this.figures.advice(await this.figures.one(ref));
  }

  async history(ref: string, { range }: HistoryQuery): Promise<History> {
    const { job, figures } = await this.figures.one(ref);
    const rangeMs = toMillis(range, 'range');
    const to = job.endedAt || job.state === 'SUSPENDED' ? Date.parse(job.stateChangedAt) : figures.now;
    const span = { from: to - rangeMs, to, stepMs: historyStep(rangeMs) };
    return { ...span, points: (await readHistory(this.postgres, [job.id], span)).get(job.id) ?? [] };
  }

  async logs(ref: string, query: LogsQuery): Promise<Logs> {
    const lines = await readLogs(this.postgres, (await this.jobs.get(ref)).id, query);
    return { lines, cursor: lines.at(-1)?.id ?? query.after ?? 0 };
  }

  async hotKeys(ref: string, node: string): Promise<HotKeys> {
    const { figures } = await this.figures.one(ref);
    return hotKeysOf(figures, requireNode(figures.plan, node).id);
  }

  async timeline(ref: string, node: string): Promise<Timeline> {
    const { job, figures } = await this.figures.one(ref);
    const { window } = requireNode(figures.plan, node);
    if (window?.time !== 'event')
      throw new Problem(
        404,
        'no-timeline',
        `Only an event-time window has a timeline, and "${node}" is none.`,
      );
    return timelineOf(figures, node, window, await readSamples(this.postgres, job.id, node));
  }

  async keys(ref: string, nodeId: string, { key, cursor, limit }: KeysQuery): Promise<Keys> {
    const { job, figures } = await this.figures.one(ref);
    const node = requireNode(figures.plan, nodeId).id;
    if (figures.subtasks(node).some((subtask) => subtask.keys === undefined))
      throw new Problem(404, 'no-keyed-state', `"${node}" keeps no state by key.`);
    if (job.state !== 'RUNNING')
      throw new Problem(
        409,
        'not-running',
        `Only a running job can be looked into, and this one is ${job.state}.`,
      );
    const inspector: Inspector = {
      subtasks: job.slots.length,
      inspect: (subtask, request) => this.cluster.inspect(job, subtask, { ...request, node }),
    };
    return key === undefined ? pageOfKeys(inspector, cursor ?? 0, limit) : findKey(inspector, key);
  }
}

import { Injectable } from '@nestjs/common';
import type { JobPlan } from '#core/graph/plan.js';
import type { Advice, Finding } from '#rest/insight.js';
import type { Job } from '#rest/jobs.js';
import { Postgres } from '#storage/database/postgres.js';
import type { HistoryPoint } from '#storage/insight/history.js';
import { historyStep, readHistory } from '#storage/insight/history.js';
import { readDisorder, readReports } from '#storage/insight/reports.js';
import { readClock } from '#storage/insight/clock.js';
import { JobsService } from '../jobs/jobs.service.js';
import { adviceOf } from './advice.js';
import { diagnose } from './diagnosis/diagnose.js';
import { mayBeLooping } from './diagnosis/lifecycle.js';
import { hasManyLate } from './diagnosis/records.js';
import { JobFigures } from './job-figures.js';

const LAST_MINUTE_MS = 60_000;
const ENDED_JOBS = 100;

export interface MeasuredJob {
  readonly job: Job;
  readonly figures: JobFigures;
}

export interface DiagnosedJob extends MeasuredJob {
  readonly lastMinute: readonly HistoryPoint[];
  readonly findings: Finding[];
}

/** Joins jobs with what their slots have reported, in a few queries however many healthy jobs there are. */
@Injectable()
export class FiguresService {
  constructor(
    private readonly postgres: Postgres,
    private readonly jobs: JobsService,
  ) {}

  /** By id or name. */
  async one(ref: string): Promise<MeasuredJob> {
    const [measured] = await this.measure([await this.jobs.get(ref)]);
    return measured!;
  }

  /** Every unfinished job, and the latest that have ended. */
  async all(): Promise<MeasuredJob[]> {
    const jobs = await this.jobs.listWithPlans();
    return this.measure(jobs.slice(0, jobs.filter((job) => !job.endedAt).length + ENDED_JOBS));
  }

  async advice({ job, figures }: MeasuredJob): Promise<Advice> {
    return adviceOf(
      figures.plan,
      await readDisorder(this.postgres, job.id),
      (node) => figures.account(node).late,
    );
  }

  async diagnose(jobs: readonly MeasuredJob[]): Promise<DiagnosedJob[]> {
    const now = jobs[0]?.figures.now ?? 0;
    const span = { from: now - LAST_MINUTE_MS, to: now, stepMs: historyStep(LAST_MINUTE_MS) };
    const ids = jobs.map(({ job }) => job.id);
    const histories = await readHistory(this.postgres, ids, span);
    const diagnosed: DiagnosedJob[] = [];
    // One job after another, so that an outage of many jobs does not take every connection.
    for (const measured of jobs) {
      const { job, figures } = measured;
      const history = histories.get(job.id) ?? [];
      const needsFailures = mayBeLooping(job, now);
      const needsAdvice = figures.isCurrent && figures.plan.nodes.some(({ id }) => hasManyLate(figures, id));
      const findings = diagnose({
        ...{ job, figures, history },
        failures: needsFailures ? (await this.jobs.restarts(job.id)).restarts : [],
        checkpoints: needsFailures ? (await this.jobs.checkpoints(job.id)).checkpoints : [],
        advice: needsAdvice ? (await this.advice(measured)).nodes : [],
      });
      diagnosed.push({ ...measured, lastMinute: history, findings });
    }
    return diagnosed;
  }

  private async measure(jobs: readonly (Job & { plan: JobPlan })[]): Promise<MeasuredJob[]> {
    const ids = jobs.map((job) => job.id);
    const [now, reports] = await Promise.all([readClock(this.postgres), readReports(this.postgres, ids)]);
    return jobs.map((job) => {
      const runningAttempt = job.state === 'RUNNING' ? job.attempt : undefined;
      return { job, figures: new JobFigures(job.plan, reports.get(job.id) ?? [], now, runningAttempt) };
    });
  }
}

import type { Overview } from '#rest/insight.js';
import { historyStep } from '#storage/insight/history.js';
import type { DiagnosedJob } from './figures.service.js';

const RECENT_STEPS = 30;
const STEP_MS = historyStep(0);

export function overviewOf(diagnosed: readonly DiagnosedJob[]): Overview {
  const jobs = diagnosed.map(({ job, figures, lastMinute, findings }) => {
    const rates = new Map(lastMinute.map((point) => [point.at, point.in]));
    // The current step is left out, as not every slot has added to it yet.
    const end = Math.floor(figures.now / STEP_MS) * STEP_MS;
    return {
      id: job.id,
      name: job.name,
      state: job.state,
      parallelism: job.parallelism,
      createdAt: Date.parse(job.createdAt),
      endedAt: job.endedAt ? Date.parse(job.endedAt) : null,
      rates: figures.rates(),
      ...figures.withLag(figures.progress()),
      recentRates: Array.from(
        { length: RECENT_STEPS },
        (_, step) => rates.get(end - (RECENT_STEPS - step) * STEP_MS) ?? 0,
      ),
      findings,
    };
  });
  return {
    now: diagnosed[0]?.figures.now ?? Date.now(),
    jobs: jobs.sort((a, b) => b.createdAt - a.createdAt),
  };
}

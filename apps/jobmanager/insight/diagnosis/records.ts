import { formatDuration } from '#core/time/duration.js';
import type { Advice, Finding } from '#rest/insight.js';
import type { Flow } from '#storage/insight/slot-report.js';
import { sumFlows } from '#storage/insight/slot-report.js';
import { lastRejectionOf } from '../account.js';
import type { JobFigures } from '../job-figures.js';
import type { Facts } from './facts.js';
import { counted, percent, sentence, shellWord } from './wording.js';

/** A few strays are what the late and dead-letter topics are for. A small share needs a large count, or chance would trip it. */
function isMany(count: number, of: number): boolean {
  return (
    count > 0 && (count >= of / 2 || (count >= 5 && count > of * 0.05) || (count >= 50 && count > of * 0.02))
  );
}

/** Just after a restart there is no latest input yet, and the whole account stands in for it. */
function latestInput(figures: JobFigures, node: string): Flow {
  const recent = sumFlows(figures.subtasks(node).map((subtask) => subtask.recent));
  return recent.in > 0 ? recent : figures.account(node);
}

export function hasManyLate(figures: JobFigures, node: string): boolean {
  const latest = latestInput(figures, node);
  return isMany(latest.late, latest.in);
}

function portion(count: number, of: number, noun: string): string {
  return `${count.toLocaleString('en-US')} of the last ${counted(of, noun)} (${percent(count / of)})`;
}

export function manyLate({ job, figures, advice }: Facts): Finding[] {
  return figures.plan.nodes
    .filter(({ id }) => hasManyLate(figures, id))
    .map(({ id }) => {
      const latest = latestInput(figures, id);
      return {
        code: 'many-late',
        severity: 'warning',
        node: id,
        message: `${portion(latest.late, latest.in, 'event')} came too late for "${id}", and are in no result.`,
        remedy: `${longerDelay(advice.find((node) => node.id === id))} Unless the job routes or discards late events, they are in the topic ${job.name}.late.`,
      };
    });
}

function longerDelay(advice: Advice['nodes'][number] | undefined): string {
  if (advice) {
    const choices = [['99%', advice.keep99Ms] as const, ['all', advice.keepAllMs] as const];
    const [kept, delayMs] = choices.find(([, ms]) => ms > (advice.delayMs ?? 0)) ?? [];
    const from = advice.delayMs === null ? '' : ` from ${formatDuration(advice.delayMs)}`;
    if (delayMs !== undefined)
      return `Raise the watermark's delay${from} to ${formatDuration(delayMs)}, which would have kept ${kept} of the events so far, or allow lateness.`;
  }
  return "Raise the watermark's delay, or allow lateness. An idleness that is too short also makes events late.";
}

export function manyRejected({ job, figures }: Facts): Finding[] {
  return figures.plan.nodes.flatMap(({ id }): Finding[] => {
    const latest = latestInput(figures, id);
    if (!isMany(latest.rejected, latest.in)) return [];
    const reason = lastRejectionOf(figures, id);
    return [
      {
        code: 'many-rejected',
        severity: latest.rejected === latest.in ? 'error' : 'warning',
        node: id,
        message: `"${id}" has rejected ${portion(latest.rejected, latest.in, 'record')}.${reason ? ` The latest reason: ${sentence(reason)}` : ''}`,
        remedy: `Read them with their reasons (tidemark tail ${shellWord(`${job.name}.dead-letters`)}), and mend the input or upgrade the job.`,
      },
    ];
  });
}

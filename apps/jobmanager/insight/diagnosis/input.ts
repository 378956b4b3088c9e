import type { PlanNode } from '#core/graph/plan.js';
import type { Finding } from '#rest/insight.js';
import type { PartitionReport } from '#storage/insight/slot-report.js';
import type { JobFigures } from '../job-figures.js';
import type { Facts } from './facts.js';
import { roughly, shellWord, sourceName } from './wording.js';

const NEVER_FED_MS = 2000;
/** A source that has had events is given much longer, as a pause may be its habit. */
const DRIED_UP_MS = 10 * 60_000;
const STALLED_MS = 5000;
/** A source that works or waits for its output this much of the time may have had no turn to read. */
const OCCUPIED = 0.3;

function sourcesOf(figures: JobFigures): [PlanNode, PartitionReport[]][] {
  return figures.plan.nodes
    .filter((node) => node.type === 'source' && figures.progress(node.id).watermark !== 'max')
    .map((node) => [node, figures.subtasks(node.id).flatMap((subtask) => subtask.partitions ?? [])]);
}

export function noInput(
  { figures }: Facts,
  { isSilenceExplained }: { isSilenceExplained: boolean },
): Finding[] {
  return sourcesOf(figures).flatMap(([source, partitions]): Finding[] => {
    if (partitions.some(({ backlog, state }) => backlog && state !== 'finished')) return [];
    const subtasks = figures.subtasks(source.id);
    const silentMs = Math.min(...subtasks.map(({ ages }) => ages.silentMs));
    const usualPauseMs = Math.max(...subtasks.map((subtask) => subtask.usualPauseMs));
    const hasHadEvents = figures.account(source.id).in > 0;
    if (silentMs < (hasHadEvents ? Math.max(DRIED_UP_MS, 2 * usualPauseMs) : NEVER_FED_MS)) return [];
    if (hasHadEvents && isSilenceExplained) return [];
    const name = sourceName(source);
    return [
      {
        code: 'no-input',
        severity: 'info',
        node: source.id,
        message: hasHadEvents
          ? `No event has come from ${name} for ${roughly(silentMs)}.`
          : `No event has come from ${name} yet.`,
        remedy: hasHadEvents ? 'See that whatever writes to it is still running.' : firstEventRemedy(source),
      },
    ];
  });
}

function firstEventRemedy(source: PlanNode): string {
  if (source.connector?.connector !== 'topic')
    return 'See that the source names the right place, and that something writes there.';
  return `Send events to it (tidemark send ${shellWord(sourceName(source))} FILE). If you have, check the topic's name and where the source starts.`;
}

export function sourceStalled({ figures }: Facts): Finding[] {
  return sourcesOf(figures).flatMap(([source, partitions]): Finding[] => {
    if (figures.greatest(source.id, 'backpressure') + figures.greatest(source.id, 'busy') > OCCUPIED)
      return [];
    const stalled = partitions.find(({ ages }) => ages.stalledMs >= STALLED_MS);
    if (!stalled) return [];
    const what =
      partitions.length > 1
        ? `Partition ${stalled.id} of ${sourceName(source)}`
        : `The source ${sourceName(source)}`;
    return [
      {
        code: 'source-stalled',
        severity: 'warning',
        node: source.id,
        message: `${what} may have more to read, but has not answered for ${roughly(stalled.ages.stalledMs)}.`,
        remedy:
          "See that it is up and can be reached from the task managers. The job's logs may say why not.",
      },
    ];
  });
}

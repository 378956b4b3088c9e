import type { Diagnosis, HotKeys, Keys, Logs, Watermarks } from '#rest/insight.js';
import { instant, roughly } from '../terminal/figures.js';
import { safeText } from '../terminal/safe-text.js';
import { type Cell, table } from '../terminal/table.js';

type Progress = Pick<Watermarks, 'watermark' | 'lagMs'>;
type HeldBy = Watermarks['nodes'][number]['heldBy'];

export function watermarksView({ nodes }: Watermarks): string {
  const row = (
    name: string,
    { watermark, lagMs }: Progress,
    ...notes: (string | false | null | undefined)[]
  ): Cell[] => [
    name,
    instant(watermark),
    lagMs === null ? undefined : roughly(lagMs),
    notes.filter(Boolean).join('; '),
  ];
  const holder = (by: HeldBy): string | null =>
    by &&
    `held by ${by.partition === undefined ? `subtask ${by.subtask}` : `partition ${by.partition}`} of ${by.node}`;
  const rows = nodes.flatMap((node) => [
    row(
      node.id,
      node,
      node.idle && 'idle',
      node.type !== 'source' && holder(node.heldBy),
      node.nextWindow && `the next window ends at ${instant(node.nextWindow.end)}`,
    ),
    ...(node.type !== 'source' && node.subtasks.length > 1 ? node.subtasks : []).map((one) =>
      row(`  subtask ${one.subtask}`, one, one.idle && 'idle'),
    ),
    ...node.partitions.map((one) =>
      row(
        `  partition ${one.id}`,
        one,
        one.state !== 'active' && one.state,
        one.slowest && node.partitions.length > 1 && 'the slowest',
        one.state !== 'finished' &&
          (one.backlog ? 'more to read' : one.silentMs >= 2000 && `silent for ${roughly(one.silentMs)}`),
      ),
    ),
  ]);
  return table(['step', 'watermark', 'lag', 'note'], rows);
}

export function diagnosisView({ findings }: Diagnosis): string {
  if (findings.length === 0) return 'Nothing holds the job back.';
  return findings
    .map(({ severity, code, message, remedy }) => `${severity} (${code}): ${message}\n  ${remedy}`)
    .join('\n\n');
}

export function keysView({ keys, cursor }: Keys): string {
  const lines = keys.flatMap(({ key, subtask, windows, timers, state }) => [
    `key ${JSON.stringify(key)} (subtask ${subtask})`,
    ...windows.map(
      ({ start, end, result }) =>
        `  window ${start === undefined || end === undefined ? 'without bounds' : `${instant(start)} to ${instant(end)}`}: ${JSON.stringify(result)}`,
    ),
    ...timers.map(({ time, domain }) => `  timer at ${instant(time)} in ${domain} time`),
    ...Object.entries(state).map(([name, value]) => `  state ${name}: ${JSON.stringify(value)}`),
  ]);
  if (lines.length === 0) lines.push('The step holds nothing for these keys.');
  if (cursor !== undefined) lines.push(`For the next page, add --cursor ${cursor}.`);
  return lines.map(safeText).join('\n');
}

export function hotKeysView({ keys }: HotKeys): string {
  return table(
    ['key', 'events', 'share'],
    keys.map(({ key, events, share }) => [key, events, `${(share * 100).toFixed(1)}%`]),
  );
}

export function logsView({ lines }: Logs): string {
  return lines
    .map(({ at, level, node, message }) => {
      // Further lines are indented, so that none can pass for an entry of its own.
      const text = `${node === null ? '' : `${node}: `}${message}`.replaceAll('\n', '\n    ');
      return `${instant(at)} ${level.padEnd(6)} ${text}`;
    })
    .join('\n');
}

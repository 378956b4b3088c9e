import { formatDuration } from '#core/time/duration.js';
import type { Advice } from '#rest/insight.js';
import { plural } from '../terminal/figures.js';
import { safeText } from '../terminal/safe-text.js';
import { table } from '../terminal/table.js';

type WindowAdvice = Pick<
  Advice['nodes'][number],
  'id' | 'events' | 'exact' | 'keep99Ms' | 'keep999Ms' | 'keepAllMs'
>;

export function adviceLine({ id, events, exact, keep99Ms, keep999Ms, keepAllMs }: WindowAdvice): string {
  const subject = `${plural(events, 'event')} of "${safeText(id)}"`;
  if (keepAllMs === 0) return `The ${subject} needed no watermark delay.`;
  if (keep99Ms === keepAllMs)
    return `A watermark delay of ${formatDuration(keepAllMs)} keeps all ${subject}.`;
  const least = exact ? '' : 'at least ';
  return (
    `A watermark delay of ${formatDuration(keep99Ms)} keeps ${least}99% of the ${subject}, ` +
    `${formatDuration(keep999Ms)} keeps ${least}99.9%, and ${formatDuration(keepAllMs)} keeps all.`
  );
}

export function adviceView({ nodes }: Advice): string {
  if (nodes.length === 0) return 'No event-time window of this job has had an event yet.';
  return nodes
    .map((node) =>
      [
        adviceLine(node),
        `${plural(node.late, 'event')} came late${node.delayMs === null ? '' : ` at the present delay of ${formatDuration(node.delayMs)}`}.`,
        '',
        table(
          ['delay', node.exact ? 'late' : 'late at most', 'kept'],
          node.lateAt.map(({ delayMs, late }) => [
            formatDuration(delayMs),
            late,
            // Rounded down, so that 100% means every event.
            `${Math.floor((1 - late / node.events) * 1e4) / 100}%`,
          ]),
        ),
      ].join('\n'),
    )
    .join('\n\n');
}

import type { ReactNode } from 'react';
import { formatDuration } from '#core/time/duration.js';
import type { Advice } from '../api/answers.js';
import { countOf, formatCount, formatShare } from '../format/quantities.js';
import { Figure, Figures, Panel } from '../ui/panel.js';
import { Meter, Tag } from '../ui/signals.js';
import { type Column, Table } from '../ui/table.js';

type WindowAdvice = Advice['nodes'][number];

/** Delays are exact and written as a job takes them, so that one can be copied into it. */
export function AdvicePanel({ advice }: { advice: WindowAdvice }): ReactNode {
  const { events, lateAt, delayMs, exact } = advice;
  const most = Math.max(1, ...lateAt.map(({ late }) => late));
  const columns: Column<WindowAdvice['lateAt'][number]>[] = [
    {
      title: 'With a delay of',
      cell: (row) => (
        <>
          {formatDuration(row.delayMs)} {row.delayMs === delayMs && <Tag tone="info">now</Tag>}
        </>
      ),
    },
    {
      title: exact ? 'Late events' : 'Late events, at most',
      kind: 'number',
      cell: ({ late }) => formatCount(late),
    },
    {
      title: 'Share of all events',
      kind: 'wide',
      cell: ({ late }) => (
        <span className="bar-cell">
          <Meter share={late / most} tone="bad" /> <span>{formatShare(late / events)}</span>
        </span>
      ),
    },
  ];
  return (
    <Panel
      title="How long should the watermark wait?"
      about={`A longer delay loses fewer events, and gives every result that much later. From the ${countOf(events, 'event')} so far:`}
      flush
    >
      <Figures>
        {delayMs !== null && (
          <Figure label="The delay now" note={`${formatShare(advice.late / events)} late`}>
            {formatDuration(delayMs)}
          </Figure>
        )}
        <Figure label="To keep 99%">{formatDuration(advice.keep99Ms)}</Figure>
        <Figure label="To keep 99.9%">{formatDuration(advice.keep999Ms)}</Figure>
        <Figure label="To keep all">{formatDuration(advice.keepAllMs)}</Figure>
      </Figures>
      {advice.keepAllMs > 0 && <Table label="Late events by delay" columns={columns} rows={lateAt} />}
    </Panel>
  );
}

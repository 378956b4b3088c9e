import type { ReactNode } from 'react';
import { formatSpan } from '../format/quantities.js';
import { Firing, LateMark } from './marks.js';

interface LegendProps {
  /** How far the watermark trails the newest event, if that is one fixed length. */
  delayMs: number | undefined;
  allowedLatenessMs: number;
}

/** The four ideas of event time, in the order in which they build on each other. */
export function Legend({ delayMs, allowedLatenessMs }: LegendProps): ReactNode {
  const trails =
    delayMs === undefined
      ? 'It only ever rises.'
      : delayMs === 0
        ? 'Here it follows the newest event, and waits for no stragglers.'
        : `It stays ${formatSpan(delayMs)} below the newest event, to wait for stragglers.`;
  return (
    <ol className="timeline-legend">
      <Entry
        title="Events arrive out of order"
        glyph={<path className="timeline-dots" strokeWidth={5} d="M4 14h0M11 5h0M18 10h0" />}
      >
        Each dot is one. The longer it was on its way, the lower it lies among its neighbours.
      </Entry>
      <Entry
        title="The watermark rises"
        glyph={
          <>
            <path className="timeline-water" d="M0 15h7V9h8V3h7v16H0z" />
            <path className="timeline-watermark" d="M0 15h7V9h8V3h7" />
          </>
        }
      >
        It is the job’s guess that all earlier events are in. {trails}
      </Entry>
      <Entry title="A window fires" glyph={<Firing x={11} y={10} />}>
        Each box gathers the events of its time, and gives its result once the watermark covers it.
        {allowedLatenessMs > 0 && ` It takes corrections for ${formatSpan(allowedLatenessMs)} more.`}
      </Entry>
      <Entry title="Late events miss it" glyph={<LateMark x={11} y={10} />}>
        They arrive after their window has closed, so they are set aside and not counted.
      </Entry>
    </ol>
  );
}

function Entry({
  title,
  glyph,
  children,
}: {
  title: string;
  glyph: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <li>
      <svg width={22} height={20} aria-hidden>
        {glyph}
      </svg>
      <b>{title}</b>
      <p>{children}</p>
    </li>
  );
}

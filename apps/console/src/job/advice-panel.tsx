import type { CSSProperties, ReactNode } from 'react';
import type { Advice } from '../api/answers.js';
import { countOf, formatCount, formatSetting, formatShare } from '../format/quantities.js';
import { Figure, Figures, Panel } from '../ui/panel.js';
import './advice.css';

export function AdvicePanel({ advice }: { advice: Advice['nodes'][number] }): ReactNode {
  const { events, lateAt, delayMs, exact } = advice;
  const most = Math.max(1, ...lateAt.map(({ late }) => late));
  return (
    <Panel
      title="How long should the watermark wait?"
      about={`A longer delay loses fewer events, and gives every result that much later. Judged by the ${countOf(events, 'event')} so far.`}
      flush
    >
      <Figures>
        {delayMs !== null && (
          <Figure label="The delay now" note={`${formatShare(advice.late / events)} were late`}>
            {formatSetting(delayMs)}
          </Figure>
        )}
        <Figure label="To keep 99%">{formatSetting(advice.keep99Ms)}</Figure>
        <Figure label="To keep 99.9%">{formatSetting(advice.keep999Ms)}</Figure>
        <Figure label="To keep all">{formatSetting(advice.keepAllMs)}</Figure>
      </Figures>
      {advice.keepAllMs > 0 && (
        <figure className="panel-footer advice">
          <figcaption className="muted">
            Events that would be late at each delay{!exact && ', at most'}
          </figcaption>
          <dl>
            {lateAt.map((row) => (
              <div key={row.delayMs} className={row.delayMs === delayMs ? 'current' : undefined}>
                <dt>{formatSetting(row.delayMs)}</dt>
                <dd
                  style={{ '--share': row.late / most } as CSSProperties}
                  title={formatShare(row.late / events)}
                >
                  {formatCount(row.late)}
                </dd>
              </div>
            ))}
          </dl>
        </figure>
      )}
    </Panel>
  );
}

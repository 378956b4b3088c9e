import type { ReactNode } from 'react';
import { useTimes } from '../format/zone.js';
import type { Sample } from './frame.js';
import { placeOf, type Plot } from './plot.js';
import { tellFate } from './story.js';

const WIDTH = 250;

/** The story of the event that is pointed at. */
export function EventCard({ sample, plot }: { sample: Sample; plot: Plot }): ReactNode {
  const times = useTimes();
  const { x, y } = placeOf(plot, sample);
  const left = Math.max(0, x + 16 + WIDTH < plot.right ? x + 16 : x - 16 - WIDTH);
  const above = y > (plot.top + plot.bottom) / 2;
  return (
    <div
      className="timeline-card"
      style={{ width: WIDTH, left, top: y + (above ? -12 : 12), translate: above ? '0 -100%' : undefined }}
    >
      <b className={sample.late ? 'late' : undefined}>{tellFate(sample)}</b>
      <dl>
        <dt>Key</dt>
        <dd>{sample.key}</dd>
        <dt>Happened</dt>
        <dd>{times.brief(sample.timestamp, true)}</dd>
        <dt>Arrived</dt>
        <dd>{times.brief(sample.arrival, true)}</dd>
      </dl>
    </div>
  );
}

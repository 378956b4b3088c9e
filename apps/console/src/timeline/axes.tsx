import type { ReactNode } from 'react';
import { useTimes } from '../format/zone.js';
import type { Frame } from './frame.js';
import { type Plot, roundTicks } from './plot.js';

const LEAST_TICK_GAP = 22;

export function Axes({ frame, plot }: { frame: Frame; plot: Plot }): ReactNode {
  const times = useTimes();
  const { left, right, top, bottom, narrow } = plot;
  const across = roundTicks(frame.arrival, Math.max(2, (right - left) / 165), times.zone);
  const up = windowEdges(frame, plot) ?? roundTicks(frame.eventTime, 5, times.zone);
  const stepOf = (ticks: number[]): number => (ticks.length > 1 ? ticks[1]! - ticks[0]! : 1000);
  const label = (tick: number, ticks: number[]): string => {
    const text = times.tick(tick, ticks.every((each) => each % 1000 === 0) ? stepOf(ticks) : 1);
    // `12:00:07.250` and `2026-03-29` are too long for a phone's margin.
    return narrow && text.length > 8 ? text.slice(text.includes('.') ? 3 : -5) : text;
  };
  const day = times.date(frame.eventTime[1]);

  return (
    <g className="timeline-axes">
      {up
        .filter((tick) => plot.y(tick) >= top && plot.y(tick) <= bottom)
        .map((tick) => (
          <g key={tick} transform={`translate(0 ${plot.y(tick)})`}>
            <line x1={left} x2={right} />
            <text x={left - 7} dy="0.35em" textAnchor="end">
              {label(tick, up)}
            </text>
          </g>
        ))}
      {across
        .filter((tick) => plot.x(tick) >= left && plot.x(tick) < right - (frame.live ? 48 : 0))
        .map((tick) => (
          <g key={tick} transform={`translate(${plot.x(tick)} ${bottom})`}>
            <line className="edge" y2={4} />
            <text y={18} textAnchor="middle">
              {label(tick, across)}
            </text>
          </g>
        ))}
      <path className="edge" d={`M${left} ${top}V${bottom}H${right}`} />
      {frame.live && (
        <text className="strong" x={right} y={bottom + 18} textAnchor="end">
          now
        </text>
      )}
      <text x={0} y={12}>
        <tspan className="strong">↑ When it happened</tspan> (event time
        {day !== times.date(frame.arrival[1]) && `, ${day}`})
      </text>
      <text x={(left + right) / 2} y={bottom + 39} textAnchor="middle">
        <tspan className="strong">When it arrived →</tspan>
      </text>
    </g>
  );
}

/** The bounds of the windows make the best ticks, if they are regular and far enough apart. */
function windowEdges({ bands }: Frame, plot: Plot): number[] | undefined {
  // The bounds of sessions fall on any millisecond.
  if (bands.some((band) => band.key !== undefined)) return undefined;
  const edges = [...new Set(bands.flatMap((band) => [band.start, band.end]))];
  const inView = edges.filter((edge) => plot.y(edge) >= plot.top && plot.y(edge) <= plot.bottom);
  const roomy = inView.every((edge, i) => i === 0 || plot.y(inView[i - 1]!) - plot.y(edge) >= LEAST_TICK_GAP);
  return inView.length >= 2 && roomy ? inView : undefined;
}

import type { ReactNode } from 'react';
import type { Band, Frame } from './frame.js';
import { placeOf, type Plot } from './plot.js';

/** The watermark, with all of event time that it has passed under water. */
export function Water({ frame: { steps }, plot }: { frame: Frame; plot: Plot }): ReactNode {
  const first = steps[0];
  if (!first) return null;
  const rises = steps.map((step) => `H${plot.x(step.at).toFixed(1)}V${plot.y(step.watermark).toFixed(1)}`);
  const line = `M${plot.x(first.at)} ${plot.bottom + 20}${rises.join('')}H${plot.right}`;
  return (
    <>
      <path className="timeline-water" d={`${line}V${plot.bottom + 20}Z`} />
      <path className="timeline-watermark" d={line} />
    </>
  );
}

/** A window, from its first event until it fires, and then for as long as it still takes events. */
export function WindowBox({ band, plot }: { band: Band; plot: Plot }): ReactNode {
  const until = (time: number | undefined): number => (time === undefined ? plot.right + 8 : plot.x(time));
  const [fired, closed] = [until(band.firedAt), until(band.closedAt)];
  const opened = plot.x(band.openedAt) - 6;
  const box = { y: plot.y(band.end), height: Math.max(1, plot.y(band.start) - plot.y(band.end)) };
  return (
    <g className={`timeline-window ${band.state}`}>
      {closed > fired && <rect className="lateness" {...box} x={fired} width={closed - fired} />}
      <rect {...box} x={opened} width={fired - opened} rx={3} />
    </g>
  );
}

export function Firing({ x, y }: { x: number; y: number }): ReactNode {
  return <path className="timeline-firing" d={`M${x} ${y - 7}l7 7-7 7-7-7z`} />;
}

export function LateMark({ x, y, pinned }: { x: number; y: number; pinned?: boolean }): ReactNode {
  const shape = pinned ? `M${x - 4} ${y - 2}l4 5 4-5` : `M${x - 3.5} ${y - 3.5}l7 7m0-7l-7 7`;
  return <path className="timeline-late" d={shape} />;
}

export function Events({ frame: { samples }, plot }: { frame: Frame; plot: Plot }): ReactNode {
  // One path of round line ends draws a thousand dots far more cheaply than a thousand circles.
  const dots = samples
    .filter((sample) => !sample.late)
    .map((sample) => placeOf(plot, sample))
    .map(({ x, y }) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`);
  const size = dots.length < 60 ? 8 : dots.length < 400 && !plot.narrow ? 4.5 : 3.2;
  return (
    <>
      <path className="timeline-dots" d={dots.join('')} strokeWidth={size} />
      {samples
        .filter((sample) => sample.late)
        .map((sample, index) => (
          <LateMark key={index} {...placeOf(plot, sample)} pinned={plot.y(sample.timestamp) > plot.bottom} />
        ))}
    </>
  );
}

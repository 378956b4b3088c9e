import { useElementSize } from '@mantine/hooks';
import { type KeyboardEvent, type PointerEvent, type ReactNode, useId } from 'react';
import type { Timeline } from '../api/answers.js';
import { Axes } from './axes.js';
import { EventCard } from './event-card.js';
import type { Frame, Sample } from './frame.js';
import { Events, Firing, Water, WindowBox } from './marks.js';
import { Notes, WindowLabels } from './notes.js';
import { placeOf, plotOf } from './plot.js';
import { useGlide } from './use-glide.js';
import './timeline.css';

interface ChartProps {
  frame: Frame;
  watermark: Timeline['watermark'];
  /** The event that is pointed at, or reached with the arrow keys. */
  chosen: Sample | undefined;
  onChoose(sample: Sample | undefined): void;
}

const POINTER_REACH = 24;

/**
 * Arrival time runs to the right and event time upwards, so that the watermark is a tide: it only rises, a window
 * fires when it goes under, and a late event lands below the surface.
 */
export function TimelineChart({ frame, watermark, chosen, onChoose }: ChartProps): ReactNode {
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const clip = useId();
  const plot = plotOf(width, height, useGlide(frame.arrival), useGlide(frame.eventTime));

  const point = (event: PointerEvent): void => {
    const box = event.currentTarget.getBoundingClientRect();
    let nearest: Sample | undefined;
    let least = POINTER_REACH;
    for (const sample of frame.samples) {
      const { x, y } = placeOf(plot, sample);
      const distance = Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
      if (distance < least) [nearest, least] = [sample, distance];
    }
    onChoose(nearest);
  };

  const step = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') return onChoose(undefined);
    if (event.key !== 'ArrowLeft' && event.key !== 'ArrowRight') return;
    event.preventDefault();
    const at = chosen ? frame.samples.indexOf(chosen) : frame.samples.length;
    const onward =
      event.key === 'ArrowLeft' ? frame.samples.slice(0, at).reverse() : frame.samples.slice(at + 1);
    onChoose(onward.find((sample) => sample.late || !event.shiftKey) ?? chosen);
  };

  const spot = chosen && placeOf(plot, chosen);
  return (
    <div
      ref={ref}
      className="timeline"
      role="group"
      aria-label="Events by when they happened and when they arrived. The left and right arrow keys step through them, and with Shift through the late ones."
      tabIndex={0}
      onKeyDown={step}
      onPointerMove={point}
      onPointerDown={point}
      onPointerLeave={(event) => event.pointerType === 'mouse' && onChoose(undefined)}
      onBlur={() => onChoose(undefined)}
    >
      {width > 0 && (
        <svg width={width} height={height} aria-hidden>
          <clipPath id={clip}>
            <rect x={plot.left} y={plot.top} width={plot.right - plot.left} height={plot.bottom - plot.top} />
          </clipPath>
          <Axes frame={frame} plot={plot} />
          <g clipPath={`url(#${clip})`}>
            {frame.bands.map((band) => (
              <WindowBox key={band.start} band={band} plot={plot} />
            ))}
            <Water frame={frame} plot={plot} />
            <Events frame={frame} plot={plot} />
            {frame.bands.map(
              ({ start, end, firedAt }) =>
                firedAt !== undefined && <Firing key={start} x={plot.x(firedAt)} y={plot.y(end)} />,
            )}
          </g>
          <WindowLabels frame={frame} plot={plot} watermark={watermark} />
          <Notes frame={frame} plot={plot} watermark={watermark} />
          {spot && (
            <g className="timeline-spot">
              <path d={`M${plot.left} ${spot.y}H${spot.x}V${plot.bottom}`} />
              <circle cx={spot.x} cy={spot.y} r={8} />
            </g>
          )}
        </svg>
      )}
      <div aria-live="polite">{chosen && <EventCard sample={chosen} plot={plot} />}</div>
    </div>
  );
}

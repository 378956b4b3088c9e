import type { ReactNode } from 'react';
import type { Timeline } from '../api/answers.js';
import { formatSpan } from '../format/quantities.js';
import { useTimes } from '../format/zone.js';
import type { Band, Frame } from './frame.js';
import { placeOf, type Plot } from './plot.js';

interface NotesProps {
  frame: Frame;
  plot: Plot;
  watermark: Timeline['watermark'];
}

/** The room that a note needs, in pixels. */
const NOTE_WIDTH = 190;
const WATERMARK_NOTE = { width: 290, height: 62 };

/** Words in the picture itself: on the watermark, on one firing and on one late event. */
export function Notes({ frame, plot, watermark }: NotesProps): ReactNode {
  const times = useTimes();
  const fired = frame.bands.findLast(
    (band) =>
      band.firedAt !== undefined &&
      plot.y(band.start) - plot.y(band.end) > 30 &&
      plot.x(band.openedAt) > plot.left &&
      plot.x(band.firedAt) - plot.x(band.openedAt) > NOTE_WIDTH &&
      plot.y(band.start) < plot.bottom &&
      plot.y(band.end) > plot.top + 36,
  );
  const late = frame.samples
    .filter((sample) => sample.late)
    .map((sample) => placeOf(plot, sample))
    .findLast(({ x, y }, _, all) => {
      const covers = (other: { x: number; y: number }): boolean =>
        other.x > x && other.x < x + NOTE_WIDTH && other.y > y && other.y < y + 46;
      const besideWatermarkNote = y + 40 > plot.bottom - WATERMARK_NOTE.height;
      const room = plot.right - (besideWatermarkNote ? WATERMARK_NOTE.width : 0) - x;
      return room > NOTE_WIDTH && y + 40 < plot.bottom && !all.some(covers);
    });

  return (
    <g className="timeline-notes">
      {typeof watermark === 'number' && (
        <g className="water" textAnchor="end">
          <path d={`M${plot.right} ${plot.y(watermark)}V${plot.bottom - (plot.narrow ? 17 : 35)}h-7`} />
          <circle cx={plot.right} cy={plot.y(watermark)} r={4.5} />
          <text className="strong" x={plot.right - 12} y={plot.bottom - (plot.narrow ? 13 : 31)}>
            Watermark {times.clock(watermark)}
          </text>
          {!plot.narrow && (
            <text x={plot.right - 12} y={plot.bottom - 14}>
              No more events are expected below the line
            </text>
          )}
        </g>
      )}
      {fired && !plot.narrow && <FiredNote band={fired} plot={plot} />}
      {late && !plot.narrow && (
        <g className="late" transform={`translate(${late.x} ${late.y})`}>
          <path d="M6 6l9 9h10" />
          <text className="strong" x={30} y={19}>
            A late event
          </text>
          <text x={30} y={35}>
            Its window had closed
          </text>
        </g>
      )}
    </g>
  );
}

/** It stands above the window's left half, which is empty: those events had yet to happen. */
function FiredNote({ band, plot }: { band: Band; plot: Plot }): ReactNode {
  const [left, top] = [plot.x(band.openedAt) - 6, plot.y(band.end)];
  return (
    <g className="fired">
      <path
        d={`M${plot.x(band.firedAt!) - 7} ${top}H${left}V${plot.y(band.start)}H${plot.x(band.firedAt!)}V${top + 7}`}
      />
      <text className="strong" x={left} y={top - 23}>
        This window fired
      </text>
      <text x={left} y={top - 8}>
        when the watermark covered it
      </text>
    </g>
  );
}

const STATE_NAMES = { open: 'Open', fired: 'Fired', closed: 'Closed' };

/** The state of each window, in the right margin. */
export function WindowLabels({ frame, plot, watermark }: NotesProps): ReactNode {
  const detail = (band: Band): string => {
    if (band.state !== 'open') return band.state === 'fired' ? 'still takes events' : 'result is final';
    return typeof watermark === 'number' ? `${formatSpan(band.end - 1 - watermark)} to go` : 'waiting';
  };
  return frame.bands.map((band) => {
    const [top, bottom] = [Math.max(plot.y(band.end), plot.top), Math.min(plot.y(band.start), plot.bottom)];
    if (bottom - top < 5) return null;
    const detailed = bottom - top >= 36 && !plot.narrow;
    const [x, middle] = [plot.right + (plot.narrow ? 16 : 24), (top + bottom) / 2];
    return (
      <g key={band.start} className={`timeline-label ${band.state}`}>
        <rect x={x - (plot.narrow ? 8 : 12)} y={top + 1.5} width={3} height={bottom - top - 3} rx={1.5} />
        {bottom - top >= 15 && (
          <text className="strong" x={x} y={middle + (detailed ? -3 : 4)}>
            {STATE_NAMES[band.state]}
          </text>
        )}
        {detailed && (
          <text x={x} y={middle + 12}>
            {detail(band)}
          </text>
        )}
      </g>
    );
  });
}

import { useComputedColorScheme } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Times } from '../format/times.js';
import { useTimes } from '../format/zone.js';
import './time-chart.css';

export interface Series {
  label: string;
  /** The name of a CSS variable. */
  colour: string;
  /** One for each of the chart's times. `null` breaks the line, and `undefined` does not. */
  values: (number | null | undefined)[];
}

interface ChartProps {
  label: string;
  /** Epoch milliseconds, rising. */
  at: number[];
  series: Series[];
  /** The extent of the time axis. That of the data unless given. */
  extent?: readonly [number, number];
  format(value: number): string;
  height?: number;
}

/** Lines against time. The legend has the values under the pointer, or else the latest. */
export function TimeChart({ label, at, series, extent, format, height = 200 }: ChartProps): ReactNode {
  const { ref, width } = useElementSize<HTMLDivElement>();
  const holder = useRef<HTMLDivElement>(null);
  const chart = useRef<uPlot>(undefined);
  const [pointed, setPointed] = useState<number>();
  const times = useTimes();
  const scheme = useComputedColorScheme();
  const colours = series.map(({ colour }) => colour).join();

  const draw = useEffectEvent(() =>
    chart.current?.batch(() => {
      const [min = 0, max = 0] = extent ?? [at[0], at.at(-1)];
      const margin = extent ? 0 : Math.max((max - min) / 100, min === max ? 5000 : 0);
      chart.current?.setData([at, ...series.map(({ values }) => values)], false);
      chart.current?.setScale('x', { min: min - margin, max: max + margin });
    }),
  );

  useEffect(() => {
    if (width === 0) return;
    let plot: uPlot | undefined;
    // The new scheme's colours can be read only once the page has taken it on.
    const frame = requestAnimationFrame(() => {
      const options = optionsOf(colours.split(','), times, format);
      const hooks = { setCursor: [({ cursor }: uPlot) => setPointed(cursor.idx ?? undefined)] };
      chart.current = plot = new uPlot({ ...options, width, height, hooks }, undefined, holder.current!);
      draw();
    });
    return () => {
      cancelAnimationFrame(frame);
      plot?.destroy();
      chart.current = undefined;
    };
  }, [width, height, colours, times, format, scheme]);
  useEffect(() => draw(), [at, series, extent]);

  const index = Math.min(pointed ?? Infinity, at.length - 1);
  return (
    <figure ref={ref} className="time-chart">
      <div ref={holder} role="img" aria-label={label} style={{ height }} />
      <figcaption>
        {series.map(({ label, colour, values }, position) => (
          <span key={position}>
            <i style={{ background: `var(${colour})` }} />
            <span>{label}</span> <b>{values[index] == null ? '–' : format(values[index])}</b>
          </span>
        ))}
        {index >= 0 && <time className="muted">at {times.brief(at[index]!)}</time>}
      </figcaption>
    </figure>
  );
}

function optionsOf(
  colours: string[],
  times: Times,
  format: (value: number) => string,
): Omit<uPlot.Options, 'width' | 'height'> {
  const style = getComputedStyle(document.documentElement);
  const paint = (name: string): string => style.getPropertyValue(name);
  const axis: uPlot.Axis = {
    stroke: paint('--muted'),
    font: `11.5px ${paint('--sans')}`,
    ticks: { show: false },
  };
  return {
    ms: 1,
    padding: [10, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    tzDate: (ms) => (times.zone === 'utc' ? uPlot.tzDate(new Date(ms), 'Etc/UTC') : new Date(ms)),
    scales: {
      y: { range: (_, min, max) => uPlot.rangeNum(Math.min(0, min), Math.max(0, max) || 1, 0.1, true) },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 90,
        grid: { show: false },
        values: (_, ticks, _axis, _space, step) => ticks.map((tick) => times.tick(tick, step)),
      },
      {
        ...axis,
        size: 58,
        space: 36,
        grid: { stroke: paint('--line'), width: 1 },
        values: (_, ticks) => ticks.map(format),
      },
    ],
    series: [
      {},
      ...colours.map((colour, position) => ({
        stroke: paint(colour),
        width: 1.75,
        fill: position === 0 && colours.length <= 2 ? `${paint(colour)}1c` : undefined,
        points: { size: 5, space: 24, fill: paint(colour) },
      })),
    ],
  };
}

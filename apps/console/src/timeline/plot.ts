import { scaleLinear, scaleTime, scaleUtc } from 'd3-scale';
import type { Zone } from '../format/times.js';
import type { Extent } from './frame.js';

/** The drawing area in pixels, and the way from times into it. */
export interface Plot {
  left: number;
  right: number;
  top: number;
  bottom: number;
  /** On a phone, where the margins hold less and the notes are left to the legend. */
  narrow: boolean;
  x(arrival: number): number;
  /** Stops just outside the area, so that the final watermark has a place too. */
  y(eventTime: number): number;
}

export function plotOf(width: number, height: number, arrival: Extent, eventTime: Extent): Plot {
  const narrow = width < 640;
  const [left, right, top, bottom] = [narrow ? 58 : 76, width - (narrow ? 58 : 128), 28, height - 44];
  const x = scaleLinear(arrival, [left, right - 6]);
  const y = scaleLinear(eventTime, [bottom, top]);
  const within = (value: number, least: number, most: number): number =>
    Math.min(most, Math.max(least, value));
  return {
    left,
    right,
    top,
    bottom,
    narrow,
    x: (time) => within(x(time), left - 20, right + 20),
    y: (time) => (time === Infinity ? top - 20 : within(y(time), top - 20, bottom + 20)),
  };
}

/** Round times, about `count` of them. */
export function roundTicks(extent: Extent, count: number, zone: Zone): number[] {
  return (zone === 'utc' ? scaleUtc() : scaleTime()).domain(extent).ticks(count).map(Number);
}

/** Where an event is drawn. One that is older than the view sits on its lower edge. */
export function placeOf(plot: Plot, event: { arrival: number; timestamp: number }): { x: number; y: number } {
  return { x: plot.x(event.arrival), y: Math.min(plot.y(event.timestamp), plot.bottom - 7) };
}

import type { Timeline } from '../api/answers.js';
import { formatSpan } from '../format/quantities.js';
import type { Times } from '../format/times.js';
import type { Sample } from './frame.js';

/** What the picture shows at this moment, in a sentence. */
export function tellState({ watermark, windows }: Timeline, times: Times): string {
  if (watermark === 'max')
    return 'The input has ended, so the watermark rose to the top and every window fired.';
  const next = windows.filter((window) => window.state === 'open').sort((a, b) => a.end - b.end)[0];
  if (watermark === 'min') return 'There is no watermark yet, so no window can fire.';
  if (!next) return `The watermark is at ${times.brief(watermark)}, and every window shown has fired.`;
  // A window fires when the watermark reaches its last millisecond.
  const toGo = formatSpan(Math.max(1, next.end - 1 - watermark));
  return `The window ${times.range(next.start, next.end)} fires when the watermark rises another ${toGo}.`;
}

/** What became of an event, and why. */
export function tellFate(sample: Sample): string {
  const behindMs = typeof sample.watermark === 'number' ? sample.watermark + 1 - sample.timestamp : 0;
  const below = behindMs > 0 ? `${formatSpan(behindMs)} below the watermark` : undefined;
  if (sample.late)
    return below ? `Late: ${below}, and its window had closed.` : 'Late: its window had closed.';
  return below ? `Counted: ${below}, but its window had not closed.` : 'Counted: it came in time.';
}

import type { ReactNode } from 'react';
import type { Finding, Watermark } from '../api/answers.js';
import { formatSpan } from '../format/quantities.js';
import { Time } from '../format/zone.js';
import { NONE, Tag, type Tone } from '../ui/signals.js';

const STATE_TONES: Record<string, Tone> = {
  CREATED: 'info',
  RUNNING: 'good',
  RESTARTING: 'warn',
  CANCELLING: 'warn',
  FINISHED: 'info',
  FAILED: 'bad',
};

export const SEVERITY_TONES: Record<Finding['severity'], Tone> = {
  info: 'info',
  warning: 'warn',
  error: 'bad',
};

export function StateTag({ state }: { state: string }): ReactNode {
  return <Tag tone={STATE_TONES[state]}>{state[0] + state.slice(1).toLowerCase()}</Tag>;
}

/** Whether the job runs, or is on its way to. */
export function isActive(job: { state: string }): boolean {
  return ['CREATED', 'RUNNING', 'RESTARTING'].includes(job.state);
}

export function WatermarkText({ watermark }: { watermark: Watermark }): ReactNode {
  if (typeof watermark === 'number') return <Time at={watermark} precise />;
  return <span className="muted">{watermark === 'min' ? 'none yet' : 'end of input'}</span>;
}

export function Lag({ lagMs }: { lagMs: number | null }): ReactNode {
  if (lagMs === null) return NONE;
  return lagMs < 0 ? `${formatSpan(-lagMs)} ahead` : formatSpan(lagMs);
}

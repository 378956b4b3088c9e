import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import './signals.css';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

export function Tag({ tone = 'plain', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`tag tone-${tone}`}>{children}</span>;
}

const ICONS = { good: CircleCheck, warn: TriangleAlert, bad: CircleAlert, info: Info, plain: Info };

export function Notice(props: { tone: Tone; title: ReactNode; children?: ReactNode }): ReactNode {
  const Icon = ICONS[props.tone];
  return (
    <div className={`notice tone-${props.tone}`} role={props.tone === 'bad' ? 'alert' : undefined}>
      <Icon size={18} aria-hidden />
      <div>
        <b>{props.title}</b>
        {props.children && <div>{props.children}</div>}
      </div>
    </div>
  );
}

/** A bar that goes with a figure in text, and so is hidden from screen readers. */
export function Meter({ share, tone = 'info' }: { share: number; tone?: Tone }): ReactNode {
  return (
    <span className={`meter tone-${tone}`} aria-hidden>
      <span style={{ width: `${Math.min(1, Math.max(0, share)) * 100}%` }} />
    </span>
  );
}

/** Stands where there is no value. */
export const NONE = <span className="muted">–</span>;

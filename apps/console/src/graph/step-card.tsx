import { Handle, type Node, type NodeProps, Position } from '@xyflow/react';
import { Cog, Funnel, LogIn, LogOut, type LucideIcon, Merge, Rows3, Waves } from 'lucide-react';
import { createContext, type ReactNode, use } from 'react';
import type { JobAccount, Plan } from '../api/answers.js';
import { formatRate, formatShare } from '../format/quantities.js';
import { WatermarkText } from '../job/job-signals.js';

export type StepNode = Node<{ step: Plan['nodes'][number]; across: boolean }, 'step'>;

/** Figures reach the cards past the graph, which so is not measured anew each second. */
export const StepFigures = createContext<JobAccount['nodes'] | undefined>(undefined);

const ICONS: Record<string, LucideIcon> = {
  source: LogIn,
  sink: LogOut,
  filter: Funnel,
  window: Rows3,
  watermarks: Waves,
  intervalJoin: Merge,
};

export function StepCard({ data: { step, across } }: NodeProps<StepNode>): ReactNode {
  const figures = use(StepFigures)?.find(({ id }) => id === step.id);
  const Icon = ICONS[step.type] ?? Cog;
  return (
    <div className={`step ${figures && figures.backpressure >= 0.5 ? 'held-back' : ''}`}>
      {step.inputs.length > 0 && <Handle type="target" position={across ? Position.Left : Position.Top} />}
      <div className="step-title">
        <Icon size={32} aria-hidden />
        <b title={step.id}>{step.id}</b>
        <span title={step.description}>{step.description}</span>
      </div>
      {figures && (
        <dl>
          <dt>{step.type === 'sink' ? 'In' : 'In → out'}</dt>
          <dd>
            {formatRate(figures.rates.in)}
            {step.type !== 'sink' && ` → ${formatRate(figures.rates.out)}`}
          </dd>
          <dt>Watermark</dt>
          <dd>{figures.idle ? 'idle' : <WatermarkText watermark={figures.watermark} />}</dd>
          <dt>Busy</dt>
          <dd>{formatShare(Math.round(figures.busy * 100) / 100)}</dd>
          <dt>Backpressure</dt>
          <dd>{formatShare(Math.round(figures.backpressure * 100) / 100)}</dd>
        </dl>
      )}
      {step.type !== 'sink' && <Handle type="source" position={across ? Position.Right : Position.Bottom} />}
    </div>
  );
}

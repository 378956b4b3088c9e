import { type ReactNode, useState } from 'react';
import type { Plan } from '../api/answers.js';
import { ApiError } from '../api/api-error.js';
import { JobGraph } from '../graph/job-graph.js';
import { Panel } from '../ui/panel.js';
import { Tag } from '../ui/signals.js';
import { Refusal } from '../ui/states.js';
import { CodeEditor } from './code-editor.js';
import type { Draft } from './use-draft.js';

interface WorkbenchProps {
  draft: Draft;
  controls?: ReactNode;
  /** Goes above the graph. */
  children?: ReactNode;
}

/** The editor, beside what the server makes of its text. */
export function Workbench({ draft, controls, children }: WorkbenchProps): ReactNode {
  const { verdict } = draft;
  // The last graph stays in view through the mistakes that typing brings.
  const [plan, setPlan] = useState<Plan>();
  if (verdict?.kind === 'valid' && verdict.plan !== plan) setPlan(verdict.plan);
  const invalid = verdict?.kind === 'invalid';
  return (
    <div className="columns workbench">
      <Panel title="Definition" about="Ctrl+Space shows what can go where." controls={controls} flush>
        <CodeEditor text={draft.text} marks={draft.marks} onChange={draft.setText} />
      </Panel>
      <div className="stack">
        <Refusal error={invalid ? new ApiError(400, '', verdict.marks) : draft.error} />
        {children}
        {plan && (
          <Panel
            title="Graph"
            controls={invalid ? <Tag>As last valid</Tag> : <Tag tone="good">Valid</Tag>}
            flush
          >
            <JobGraph plan={plan} />
          </Panel>
        )}
      </div>
    </div>
  );
}

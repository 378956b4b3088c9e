import { type ReactNode, useEffect, useRef } from 'react';
import type { Trial } from '../api/answers.js';
import { countOf } from '../format/quantities.js';
import { AccountTable } from '../job/account-table.js';
import { AdvicePanel } from '../job/advice-panel.js';
import { resultColumns } from '../results/result-columns.js';
import { DEAD_LETTER_COLUMNS, WHOLE_EVENT } from '../topics/event-columns.js';
import { Panel } from '../ui/panel.js';
import { Notice } from '../ui/signals.js';
import { type Column, Table } from '../ui/table.js';

const SHOWN_ROWS = 12;

export function TrialResults({ trial, outdated }: { trial: Trial; outdated: boolean }): ReactNode {
  const top = useRef<HTMLElement>(null);
  useEffect(() => void top.current?.scrollIntoView({ block: 'start' }), [trial]);
  const read = trial.nodes.reduce((sum, { type, account }) => sum + (type === 'source' ? account.in : 0), 0);
  return (
    <section ref={top} className="stack" style={{ scrollMarginTop: 16 }} aria-label="Trial run">
      {trial.error ? (
        <Notice tone="bad" title="The trial run failed.">
          {trial.error}
        </Notice>
      ) : read === 0 ? (
        <Notice tone="warn" title="The trial run found no events.">
          Send some to the job’s topics first.
        </Notice>
      ) : (
        <Notice
          tone={outdated ? 'plain' : 'good'}
          title={`A trial run ${outdated ? 'of an earlier text ' : ''}on the first ${countOf(read, 'event')}.`}
        >
          Nothing was stored. The input ended there, so every window fired. {trial.notices.join(' ')}
        </Notice>
      )}
      {read > 0 && (
        <>
          {trial.sinks.map((sink) => (
            <Excerpt key={sink.id} title={`Written to ${sink.id}`} excerpt={sink} columns={resultColumns} />
          ))}
          {trial.deadLetters.total > 0 && (
            <Excerpt title="Dead letters" excerpt={trial.deadLetters} columns={() => DEAD_LETTER_COLUMNS} />
          )}
          {trial.late.total > 0 && (
            <Excerpt title="Late events" excerpt={trial.late} columns={() => [WHOLE_EVENT]} />
          )}
          <Panel title="Account" flush>
            <AccountTable nodes={trial.nodes} />
          </Panel>
          {trial.advice.map((advice) => (
            <AdvicePanel key={advice.id} advice={advice} />
          ))}
        </>
      )}
    </section>
  );
}

interface ExcerptProps {
  title: string;
  excerpt: Trial['late'];
  columns(rows: { value: unknown }[]): Column<{ value: unknown }>[];
}

function Excerpt({ title, excerpt: { total, first }, columns }: ExcerptProps): ReactNode {
  const rows = first.slice(0, SHOWN_ROWS).map((value) => ({ value }));
  const about = `${rows.length < total ? `The first ${rows.length} of ` : ''}${countOf(total, 'record')}.`;
  return (
    <Panel title={title} about={about} flush>
      {rows.length > 0 && <Table label={title} columns={columns(rows)} rows={rows} />}
    </Panel>
  );
}

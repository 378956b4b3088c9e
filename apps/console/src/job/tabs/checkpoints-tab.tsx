import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatDuration } from '#core/time/duration.js';
import type { Checkpoint, Failure, JobDetail } from '../../api/answers.js';
import { api, ofJob } from '../../api/client.js';
import { formatBytes, formatCount, formatSpan } from '../../format/quantities.js';
import { Time } from '../../format/zone.js';
import { SavepointTable } from '../../savepoints/savepoint-table.js';
import { Figure, Figures, Panel } from '../../ui/panel.js';
import { NONE, Tag } from '../../ui/signals.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';

const SHOWN_CHECKPOINTS = 8;

const CHECKPOINT_COLUMNS: Column<Checkpoint>[] = [
  { title: 'Checkpoint', cell: ({ id }) => id },
  { title: 'Began', cell: ({ triggeredAt }) => <Time at={triggeredAt} /> },
  {
    title: 'Outcome',
    kind: 'wide',
    cell: ({ status, failure }) =>
      status === 'COMPLETED' ? (
        <Tag tone="good">Completed</Tag>
      ) : (
        <>
          <Tag tone="bad">Failed</Tag> {failure}
        </>
      ),
  },
  { title: 'Took', kind: 'number', minor: true, cell: ({ durationMs }) => formatSpan(durationMs) },
  { title: 'Written', kind: 'number', minor: true, cell: ({ writtenBytes }) => formatBytes(writtenBytes) },
  { title: 'Whole state', kind: 'number', minor: true, cell: ({ stateBytes }) => formatBytes(stateBytes) },
];

const CAUSES: Record<Failure['cause'], string> = {
  error: 'Error',
  stall: 'Stalled',
  'out-of-memory': 'Out of memory',
  crash: 'Crashed',
  exchange: 'Exchange broke',
  outage: 'Outage',
  'task-manager-lost': 'Task manager lost',
  'start-timeout': 'Did not start',
  'checkpoint-timeout': 'Checkpoint timed out',
};

const RESTART_COLUMNS: Column<Failure>[] = [
  { title: 'When', cell: ({ at }) => <Time at={at} /> },
  { title: 'Cause', minor: true, cell: ({ cause }) => <Tag tone="warn">{CAUSES[cause]}</Tag> },
  { title: 'Step', minor: true, cell: ({ node }) => node ?? NONE },
  {
    title: 'What happened',
    kind: 'wide',
    cell: ({ message, stack }) => (
      <>
        {message}
        {stack && (
          <details className="stack-trace">
            <summary>Stack trace</summary>
            <pre>{stack}</pre>
          </details>
        )}
      </>
    ),
  },
];

export function CheckpointsTab({ job }: { job: JobDetail }): ReactNode {
  const history = api.useQuery('get', '/api/v1/jobs/{id}/checkpoints', ofJob(job));
  const restarts = api.useQuery('get', '/api/v1/jobs/{id}/restarts', ofJob(job));
  const savepoints = api.useQuery('get', '/api/v1/jobs/{id}/savepoints', ofJob(job)).data?.savepoints ?? [];
  const every = formatDuration(job.plan.settings.checkpointIntervalMs);
  return (
    <>
      {savepoints.length > 0 && (
        <Panel title="Savepoints" flush>
          <SavepointTable savepoints={savepoints} />
        </Panel>
      )}
      <Panel
        title="Checkpoints"
        about={`One every ${every}, unless nothing has changed. After a failure the job goes on from the latest.`}
        flush
      >
        <Loaded query={history}>
          {({ counts, checkpoints }) =>
            checkpoints.length === 0 ? (
              <Empty icon={History} title="No checkpoint yet" />
            ) : (
              <>
                <Figures>
                  <Figure label="Completed">{formatCount(counts.completed)}</Figure>
                  <Figure label="Failed">{formatCount(counts.failed)}</Figure>
                  <Figure label="Restored">{formatCount(counts.restored)}</Figure>
                  <Figure label="Size of the state">
                    {formatBytes(checkpoints.find(({ status }) => status === 'COMPLETED')?.stateBytes ?? 0)}
                  </Figure>
                </Figures>
                <Table
                  label="The latest checkpoints, and earlier ones that failed"
                  columns={CHECKPOINT_COLUMNS}
                  rows={checkpoints.filter(
                    ({ status }, index) => index < SHOWN_CHECKPOINTS || status === 'FAILED',
                  )}
                />
              </>
            )
          }
        </Loaded>
      </Panel>
      <Panel
        title="Restarts"
        about={restarts.data?.restarts.length === 0 && 'None. The job has never failed.'}
        flush
      >
        <Loaded query={restarts}>
          {({ restarts }) =>
            restarts.length > 0 && (
              <Table
                label="Restarts"
                columns={RESTART_COLUMNS}
                rows={restarts}
                rowKey={({ attempt }) => attempt}
              />
            )
          }
        </Loaded>
      </Panel>
    </>
  );
}

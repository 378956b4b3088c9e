import { Waves } from 'lucide-react';
import type { ReactNode } from 'react';
import type { JobDetail, Watermarks } from '../../api/answers.js';
import { api, ofJob } from '../../api/client.js';
import { formatCount, formatSpan } from '../../format/quantities.js';
import { Panel } from '../../ui/panel.js';
import { NONE, Tag } from '../../ui/signals.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { Lag, WatermarkText } from '../job-signals.js';

type Step = Watermarks['nodes'][number];
type Partition = Step['partitions'][number] & { source: string; alone: boolean };
type Subtask = Step['subtasks'][number] & { step: string; first: boolean; slowest: boolean; unused: boolean };

const PROGRESS: Column<Partition | Subtask>[] = [
  {
    title: 'Watermark',
    kind: 'number',
    cell: (row) => ('unused' in row && row.unused ? NONE : <WatermarkText watermark={row.watermark} />),
  },
  { title: 'Lag', kind: 'number', minor: true, cell: ({ lagMs }) => <Lag lagMs={lagMs} /> },
];

const PARTITION_STATES = { active: 'Active', idle: 'Idle', paused: 'Paused to align', finished: 'Finished' };

const PARTITION_COLUMNS: Column<Partition>[] = [
  { title: 'Source', cell: ({ source }) => <b>{source}</b> },
  { title: 'Partition', cell: ({ id }) => id },
  {
    title: 'State',
    cell: (row) => (row.slowest && !row.alone ? <Tag tone="warn">Slowest</Tag> : PARTITION_STATES[row.state]),
  },
  ...PROGRESS,
  { title: 'Records', kind: 'number', minor: true, cell: ({ records }) => formatCount(records) },
  {
    title: 'Silent for',
    kind: 'number',
    cell: ({ silentMs, backlog }) => (backlog || silentMs < 2000 ? NONE : formatSpan(silentMs)),
  },
  { title: 'Subtask', kind: 'number', minor: true, cell: ({ subtask }) => subtask },
];

const SUBTASK_COLUMNS: Column<Subtask>[] = [
  { title: 'Step', cell: ({ step, first }) => first && <b>{step}</b> },
  { title: 'Subtask', cell: ({ subtask }) => subtask },
  {
    title: 'State',
    cell: stateOf,
  },
  ...PROGRESS,
  {
    title: 'Waits for',
    minor: true,
    cell: ({ heldBy }) =>
      heldBy === null
        ? NONE
        : heldBy.partition === undefined
          ? `subtask ${heldBy.subtask} of “${heldBy.node}”`
          : `partition ${heldBy.partition} of “${heldBy.node}”`,
  },
];

export function WatermarksTab({ job }: { job: JobDetail }): ReactNode {
  const query = api.useQuery('get', '/api/v1/jobs/{id}/watermarks', ofJob(job));
  return (
    <Loaded query={query}>
      {({ nodes }) => {
        const partitions = nodes.flatMap(({ id, partitions }) =>
          partitions.map((partition) => ({ ...partition, source: id, alone: partitions.length === 1 })),
        );
        const subtasks = nodes.flatMap(subtasksOf);
        if (subtasks.length === 0)
          return (
            <Empty icon={Waves} title="No watermarks yet">
              They appear once the job has started.
            </Empty>
          );
        return (
          <>
            {partitions.length > 0 && (
              <Panel
                title="Partitions"
                about="Each has a watermark of its own. The slowest one that is not idle sets the pace for the whole job."
                flush
              >
                <Table
                  label="Partitions"
                  columns={PARTITION_COLUMNS}
                  rows={partitions}
                  marked={(row) => row.slowest && !row.alone}
                />
              </Panel>
            )}
            <Panel title="Subtasks" about="A step’s watermark is the lowest among its inputs." flush>
              <Table
                label="Subtasks"
                columns={SUBTASK_COLUMNS}
                rows={subtasks}
                marked={(row) => row.slowest}
              />
            </Panel>
          </>
        );
      }}
    </Loaded>
  );
}

/** Subtasks that wait for the same input differ only by when they reported, and none of them is the slowest. */
function subtasksOf({ id, type, watermark, subtasks, partitions }: Step): Subtask[] {
  const active = subtasks.filter((each) => !each.idle && each.watermark !== 'max');
  const uneven =
    new Set(active.map((each) => each.watermark)).size > 1 &&
    new Set(active.map((each) => JSON.stringify(each.heldBy))).size > 1;
  return subtasks.map((each, index) => ({
    ...each,
    step: id,
    first: index === 0,
    slowest: uneven && !each.idle && each.watermark === watermark,
    unused: type === 'source' && !partitions.some(({ subtask }) => subtask === each.subtask),
  }));
}

function stateOf({ slowest, unused, idle, watermark }: Subtask): ReactNode {
  if (slowest) return <Tag tone="warn">Slowest</Tag>;
  if (unused) return <span className="muted">No partition</span>;
  return idle ? 'Idle' : watermark === 'max' ? 'Finished' : 'Active';
}

import { ServerOff } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Cluster } from '../api/answers.js';
import { countOf, formatBytes } from '../format/quantities.js';
import { Time } from '../format/zone.js';
import { Panel } from '../ui/panel.js';
import { Meter, Tag } from '../ui/signals.js';
import { Empty, Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';

const COLUMNS: Column<Cluster['taskManagers'][number]>[] = [
  {
    title: 'Host',
    kind: 'wide',
    cell: ({ host, pid, state }) => (
      <>
        {host} <span className="muted">process {pid}</span>{' '}
        {state === 'leaving' && <Tag tone="warn">Leaving</Tag>}
      </>
    ),
  },
  {
    title: 'Slots in use',
    cell: ({ slots, freeSlots }) => (
      <span className="slots">
        <Meter share={1 - freeSlots / slots} /> {slots - freeSlots} of {slots}
      </span>
    ),
  },
  { title: 'Jobs', kind: 'number', minor: true, cell: ({ jobs }) => jobs.length },
  {
    title: 'Machine',
    minor: true,
    cell: ({ cpus, memoryBytes }) => `${countOf(cpus, 'core')}, ${formatBytes(memoryBytes)}`,
  },
  { title: 'Started', minor: true, cell: ({ startedAt }) => <Time at={startedAt} /> },
];

export function TaskManagersPanel({
  query,
}: {
  query: { data: Cluster | undefined; error: unknown };
}): ReactNode {
  const leaderless = query.data && !query.data.leader && <Tag tone="warn">No job manager leads</Tag>;
  return (
    <Panel title="Task managers" controls={leaderless} flush>
      <Loaded query={query}>
        {({ taskManagers }) =>
          taskManagers.length === 0 ? (
            <Empty icon={ServerOff} title="No task manager is running">
              Jobs wait until there is one. Start it with <code>tidemark taskmanager</code>.
            </Empty>
          ) : (
            <Table label="Task managers" columns={COLUMNS} rows={taskManagers} rowKey={({ id }) => id} />
          )
        }
      </Loaded>
    </Panel>
  );
}

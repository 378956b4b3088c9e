import { ActionIcon, Menu } from '@mantine/core';
import { Download, Ellipsis, Play, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Savepoint } from '../api/answers.js';
import { http } from '../api/client.js';
import { formatBytes } from '../format/quantities.js';
import { Time } from '../format/zone.js';
import { useIsAdmin } from '../session/session.js';
import { ActionDialog } from '../ui/action-dialog.js';
import { NONE, Tag } from '../ui/signals.js';
import { type Column, Table } from '../ui/table.js';

const STATUS = {
  IN_PROGRESS: <Tag tone="info">In progress</Tag>,
  COMPLETED: <Tag tone="good">Completed</Tag>,
  FAILED: <Tag tone="bad">Failed</Tag>,
};

const COLUMNS: Column<Savepoint>[] = [
  {
    title: 'Savepoint',
    kind: 'wide',
    cell: ({ id, label, failure }) => (
      <>
        {label && <b>{label}</b>} <code className="muted">{id}</code> {failure && <p>{failure}</p>}
      </>
    ),
  },
  { title: 'Job', minor: true, cell: ({ jobName }) => jobName },
  { title: 'Taken', minor: true, cell: ({ createdAt }) => <Time at={createdAt} /> },
  { title: 'Status', cell: ({ status }) => STATUS[status] },
  {
    title: 'Size',
    kind: 'number',
    minor: true,
    cell: ({ stateBytes }) => (stateBytes === undefined ? NONE : formatBytes(stateBytes)),
  },
  { title: 'Actions', kind: 'actions', cell: (savepoint) => <SavepointMenu savepoint={savepoint} /> },
];

export function SavepointTable({ savepoints }: { savepoints: Savepoint[] }): ReactNode {
  return <Table label="Savepoints" columns={COLUMNS} rows={savepoints} rowKey={({ id }) => id} />;
}

function SavepointMenu({ savepoint: { id, label, status } }: { savepoint: Savepoint }): ReactNode {
  const [deleting, setDeleting] = useState(false);
  if (!useIsAdmin()) return null;
  const remove = (): Promise<unknown> => http.DELETE('/api/v1/savepoints/{id}', { params: { path: { id } } });
  return (
    <>
      <Menu>
        <Menu.Target>
          <ActionIcon variant="default" aria-label={`Actions for ${label ?? id}`}>
            <Ellipsis size={16} aria-hidden />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          {status === 'COMPLETED' && (
            <>
              <Menu.Item
                component={Link}
                href={`/new-job?savepoint=${id}`}
                leftSection={<Play size={15} aria-hidden />}
              >
                Start a job from it
              </Menu.Item>
              <Menu.Item
                component="a"
                href={`/api/v1/savepoints/${id}/export`}
                download
                leftSection={<Download size={15} aria-hidden />}
              >
                Export
              </Menu.Item>
            </>
          )}
          <Menu.Item leftSection={<Trash2 size={15} aria-hidden />} onClick={() => setDeleting(true)}>
            Delete
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
      {deleting && (
        <ActionDialog
          title="Delete this savepoint?"
          verb="Delete"
          destructive
          act={remove}
          onClose={() => setDeleting(false)}
        >
          <p>No job can start from {label ?? id} afterwards.</p>
        </ActionDialog>
      )}
    </>
  );
}

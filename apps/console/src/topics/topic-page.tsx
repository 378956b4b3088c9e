import { Button } from '@mantine/core';
import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { isReservedTopic } from '#core/connector/topic-names.js';
import type { Topic, TopicEvent } from '../api/answers.js';
import { api, http } from '../api/client.js';
import { countOf, formatBytes } from '../format/quantities.js';
import { useIsAdmin } from '../session/session.js';
import { ActionDialog } from '../ui/action-dialog.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { STORED_AT, WHOLE_EVENT } from './event-columns.js';
import { EventsPanel } from './events-panel.js';
import { SendPanel } from './send-panel.js';

const COLUMNS: Column<TopicEvent>[] = [
  STORED_AT,
  WHOLE_EVENT,
  { title: 'Partition', kind: 'number', minor: true, cell: ({ partition }) => partition },
  { title: 'Offset', kind: 'number', cell: ({ offset }) => offset },
];

export function TopicPage({ name }: { name: string }): ReactNode {
  const query = api.useQuery('get', '/api/v1/topics/{name}', { params: { path: { name } } });
  const isAdmin = useIsAdmin();
  return (
    <Loaded query={query}>
      {(topic) => (
        <Page
          title={name}
          parent={{ href: '/topics', title: 'Topics' }}
          about={<Facts topic={topic} />}
          actions={isAdmin && topic.jobs.length === 0 && <DeleteButton topic={topic} />}
        >
          {isAdmin && !isReservedTopic(name) && <SendPanel topic={topic} />}
          <EventsPanel
            topic={name}
            title="Events"
            noun="event"
            columns={() => COLUMNS}
            whenEmpty="They appear here as soon as they are stored."
          />
        </Page>
      )}
    </Loaded>
  );
}

function Facts({ topic: { partitions, bytes, retention, jobs } }: { topic: Topic }): ReactNode {
  return (
    <>
      <span>
        Partitions <b>{partitions}</b>
      </span>
      <span>
        Size <b>{formatBytes(bytes)}</b>
        {retention.maxBytes !== null && ` of ${formatBytes(retention.maxBytes)}`}
      </span>
      <span>
        Kept for <b>{retention.maxAge ?? 'ever'}</b>
      </span>
      {jobs.length > 0 && (
        <span>
          Used by <JobLinks jobs={jobs} />
        </span>
      )}
    </>
  );
}

const MOST_LINKS = 3;

export function JobLinks({ jobs }: { jobs: Topic['jobs'] }): ReactNode {
  return (
    <>
      {jobs.slice(0, MOST_LINKS).map(({ id, name }, index) => (
        <span key={id}>
          {index > 0 && ', '}
          <Link href={`/jobs/${id}`}>{name}</Link>
        </span>
      ))}
      {jobs.length > MOST_LINKS && ` and ${jobs.length - MOST_LINKS} more`}
    </>
  );
}

function DeleteButton({ topic: { name, events } }: { topic: Topic }): ReactNode {
  const [asking, setAsking] = useState(false);
  const [, navigate] = useLocation();
  const act = async (): Promise<void> => {
    await http.DELETE('/api/v1/topics/{name}', { params: { path: { name } } });
    navigate('/topics', { replace: true });
  };
  return (
    <>
      <Button
        variant="default"
        leftSection={<Trash2 size={15} aria-hidden />}
        onClick={() => setAsking(true)}
      >
        Delete
      </Button>
      {asking && (
        <ActionDialog
          title={`Delete ${name}?`}
          verb="Delete"
          destructive
          act={act}
          onClose={() => setAsking(false)}
        >
          <p>This removes the topic and its {countOf(events, 'event')} for good.</p>
        </ActionDialog>
      )}
    </>
  );
}

import { Button, TextInput } from '@mantine/core';
import { Inbox, Plus, SearchX } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import type { Topic } from '../api/answers.js';
import { api, http } from '../api/client.js';
import { formatBytes, formatCount } from '../format/quantities.js';
import { Time } from '../format/zone.js';
import { useIsAdmin } from '../session/session.js';
import { ActionDialog } from '../ui/action-dialog.js';
import { Page } from '../ui/page.js';
import { Panel } from '../ui/panel.js';
import { SearchBox } from '../ui/search-box.js';
import { NONE } from '../ui/signals.js';
import { Empty, Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { useParameter } from '../ui/use-choice.js';
import { JobLinks } from './topic-page.js';
import { topicPath } from './topic-path.js';

const COLUMNS: Column<Topic>[] = [
  { title: 'Topic', kind: 'wide', cell: ({ name }) => <Link href={topicPath(name)}>{name}</Link> },
  { title: 'Events', kind: 'number', cell: ({ events }) => formatCount(events) },
  { title: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
  { title: 'Partitions', kind: 'number', minor: true, cell: ({ partitions }) => partitions },
  {
    title: 'Last event',
    kind: 'number',
    minor: true,
    cell: ({ lastAppendAt }) => (lastAppendAt ? <Time at={lastAppendAt} /> : NONE),
  },
  {
    title: 'Used by',
    kind: 'wide',
    minor: true,
    cell: ({ jobs }) => (jobs.length > 0 ? <JobLinks jobs={jobs} /> : NONE),
  },
];

export function TopicsPage(): ReactNode {
  const query = api.useQuery('get', '/api/v1/topics', {}, { refetchInterval: 2000 });
  const [search, setSearch] = useParameter('search');
  const [creating, setCreating] = useState(false);
  const newTopic = useIsAdmin() && (
    <Button leftSection={<Plus size={16} aria-hidden />} onClick={() => setCreating(true)}>
      New topic
    </Button>
  );
  return (
    <Page title="Topics" actions={newTopic}>
      <Panel
        title="All topics"
        about="Durable logs of events. Jobs read from them, and write results, late events and dead letters to them."
        controls={<SearchBox label="Find a topic" value={search} onChange={setSearch} />}
        flush
      >
        <Loaded query={query}>
          {({ topics }) => {
            const shown = topics.filter(({ name }) =>
              name.toLowerCase().includes(search.trim().toLowerCase()),
            );
            if (shown.length > 0)
              return <Table label="Topics" columns={COLUMNS} rows={shown} rowKey={({ name }) => name} />;
            if (topics.length > 0) return <Empty icon={SearchX} title="No topic has such a name" />;
            return (
              <Empty icon={Inbox} title="No topics yet">
                A topic comes into being when events are sent to it or a job names it.
              </Empty>
            );
          }}
        </Loaded>
      </Panel>
      {creating && <NewTopicDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}

function NewTopicDialog({ onClose }: { onClose(): void }): ReactNode {
  const [name, setName] = useState('');
  const [partitions, setPartitions] = useState('1');
  const [keyField, setKeyField] = useState('key');
  const [, navigate] = useLocation();
  const act = async (): Promise<void> => {
    await http.POST('/api/v1/topics', {
      body: { name: name.trim(), partitions: Number(partitions), keyField },
    });
    navigate(topicPath(name.trim()));
  };
  const needed = { required: true, withAsterisk: false };
  return (
    <ActionDialog title="New topic" verb="Create" act={act} onClose={onClose}>
      <TextInput
        label="Name"
        {...needed}
        data-autofocus
        value={name}
        onChange={(event) => setName(event.target.value)}
      />
      <TextInput
        label="Partitions"
        description="As many subtasks can read it at once. This cannot be changed later."
        type="number"
        min={1}
        {...needed}
        value={partitions}
        onChange={(event) => setPartitions(event.target.value)}
      />
      {Number(partitions) > 1 && (
        <TextInput
          label="Key field"
          description="The field that chooses an event’s partition."
          {...needed}
          value={keyField}
          onChange={(event) => setKeyField(event.target.value)}
        />
      )}
    </ActionDialog>
  );
}

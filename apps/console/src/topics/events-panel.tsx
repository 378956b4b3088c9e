import { Button, Menu } from '@mantine/core';
import { keepPreviousData } from '@tanstack/react-query';
import { Download, Inbox } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { TopicEvent } from '../api/answers.js';
import { api } from '../api/client.js';
import { countOf } from '../format/quantities.js';
import { Panel } from '../ui/panel.js';
import { PauseButton } from '../ui/pause-button.js';
import { Empty, Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { topicPath } from './topic-path.js';

interface EventsPanelProps {
  topic: string;
  title: string;
  /** What one event is called. */
  noun: string;
  about?: ReactNode;
  controls?: ReactNode;
  columns(events: TopicEvent[]): Column<TopicEvent>[];
  /** Said under the title of an empty topic. */
  whenEmpty: string;
}

const PAGE_SIZE = 25;

/** A topic's events, the newest first. It follows the topic until it is paused or paged back. */
export function EventsPanel({
  topic,
  title,
  noun,
  about,
  controls,
  columns,
  whenEmpty,
}: EventsPanelProps): ReactNode {
  const [paused, setPaused] = useState(false);
  // Where each page behind the newest starts.
  const [cursors, setCursors] = useState<string[]>([]);
  const following = !paused && cursors.length === 0;
  const path = { name: topic };
  const total = api.useQuery('get', '/api/v1/topics/{name}', { params: { path } }).data?.events;
  const query = api.useQuery(
    'get',
    '/api/v1/topics/{name}/events',
    { params: { path, query: { order: 'newest', limit: PAGE_SIZE, cursor: cursors.at(-1) } } },
    { enabled: ({ state }) => following || state.data === undefined, placeholderData: keepPreviousData },
  );

  const follow = (pause: boolean): void => {
    setPaused(pause);
    setCursors([]);
  };
  const allControls = (
    <>
      {controls}
      {Boolean(total) && <DownloadMenu topic={topic} />}
      {Boolean(total) && <PauseButton paused={!following} onChange={follow} />}
    </>
  );
  return (
    <Panel title={title} about={about} controls={allControls} flush>
      <Loaded query={query}>
        {({ events, cursor }) =>
          events.length === 0 && cursors.length === 0 ? (
            <Empty icon={Inbox} title={`No ${noun}s`}>
              {whenEmpty}
            </Empty>
          ) : (
            <>
              <Table
                label={title}
                columns={columns(events)}
                rows={events}
                rowKey={({ partition, offset }) => `${partition} ${offset}`}
              />
              <div className="row panel-footer">
                <span className="muted small">
                  {total !== undefined && `${countOf(total, noun)}, the newest first`}
                </span>
                <Button
                  size="xs"
                  variant="default"
                  ml="auto"
                  disabled={cursors.length === 0}
                  onClick={() => setCursors(cursors.slice(0, -1))}
                >
                  Newer
                </Button>
                <Button
                  size="xs"
                  variant="default"
                  disabled={
                    query.isPlaceholderData ||
                    events.length === 0 ||
                    cursors.length * PAGE_SIZE + events.length === total
                  }
                  onClick={() => setCursors([...cursors, cursor])}
                >
                  Older
                </Button>
              </div>
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}

function DownloadMenu({ topic }: { topic: string }): ReactNode {
  const address = `/api/v1${topicPath(topic)}/download`;
  return (
    <Menu>
      <Menu.Target>
        <Button size="xs" variant="default" leftSection={<Download size={13} aria-hidden />}>
          Download
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item component="a" href={`${address}?format=csv`} download>
          CSV
        </Menu.Item>
        <Menu.Item component="a" href={`${address}?format=jsonl`} download>
          JSON lines
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}

import { Button } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData } from '@tanstack/react-query';
import { KeyRound } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { HotKeys, JobDetail, Keys } from '../../api/answers.js';
import { api, ofJob } from '../../api/client.js';
import { countOf, formatCount, formatShare } from '../../format/quantities.js';
import { useTimes } from '../../format/zone.js';
import { JsonText } from '../../ui/json-text.js';
import { Panel } from '../../ui/panel.js';
import { Picker } from '../../ui/picker.js';
import { SearchBox } from '../../ui/search-box.js';
import { Meter, NONE } from '../../ui/signals.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { useChoice, useParameter } from '../../ui/use-choice.js';

type KeyView = Keys['keys'][number];

const PAGE_SIZE = 20;

export function StateTab({ job }: { job: JobDetail }): ReactNode {
  const keyed = job.plan.nodes
    .filter(({ type, inputs }) => type !== 'sink' && inputs.some((input) => input.partitioning === 'hash'))
    .map(({ id }) => id);
  const [node, setNode] = useChoice('node', keyed);
  const [key, setKey] = useParameter('key');
  const [settledKey] = useDebouncedValue(key, 250);
  const keys = api
    .useQuery('get', '/api/v1/jobs/{id}/account', ofJob(job))
    .data?.nodes.find(({ id }) => id === node)?.keys;

  if (keyed.length === 0) return <Empty icon={KeyRound} title="This job keeps no state by key" />;
  if (job.state !== 'RUNNING') return <Empty icon={KeyRound} title="Only a running job can be looked into" />;
  const controls = (
    <>
      <Picker label="Step" options={keyed} value={node} onChange={setNode} />
      <SearchBox label="Look up a key" value={key} onChange={setKey} />
    </>
  );
  return (
    <>
      <Panel
        title="Keys"
        about={`What ${node} holds right now${keys ? `, for ${countOf(keys, 'key')}` : ''}.`}
        controls={controls}
        flush
      >
        <KeyPages key={`${node} ${settledKey}`} id={job.id} node={node} only={settledKey || undefined} />
      </Panel>
      <HottestKeys id={job.id} node={node} />
    </>
  );
}

function KeyPages({ id, node, only }: { id: string; node: string; only: string | undefined }): ReactNode {
  // Where each page up to this one starts.
  const [cursors, setCursors] = useState<number[]>([]);
  const times = useTimes();
  const query = api.useQuery(
    'get',
    '/api/v1/jobs/{id}/nodes/{node}/keys',
    { params: { path: { id, node }, query: { key: only, cursor: cursors.at(-1), limit: PAGE_SIZE } } },
    { refetchInterval: 2000, placeholderData: keepPreviousData },
  );
  const lines = (items: ReactNode[]): ReactNode =>
    items.length === 0 ? (
      NONE
    ) : (
      <ul className="lines">
        {items.map((item, i) => (
          <li key={i}>{item}</li>
        ))}
      </ul>
    );
  const columns: Column<KeyView>[] = [
    { title: 'Key', kind: 'wide', cell: ({ key }) => <JsonText value={key} /> },
    {
      title: 'Open windows and state',
      kind: 'wide',
      cell: ({ windows, state }) =>
        lines([
          ...windows.map(({ start, end, result }) => (
            <>
              <time className="muted">
                {start === undefined || end === undefined ? 'Global' : times.range(start, end)}
              </time>{' '}
              <JsonText value={result} />
            </>
          )),
          ...Object.entries(state).map(([name, value]) => (
            <>
              <span className="muted">{name}</span> <JsonText value={value} />
            </>
          )),
        ]),
    },
    {
      title: 'Timers',
      cell: ({ timers }) =>
        lines(
          timers.map(({ time, domain }) => (
            <>
              <time>{times.brief(time, true)}</time>{' '}
              {domain === 'processing' && <span className="muted">by the clock</span>}
            </>
          )),
        ),
    },
    { title: 'Subtask', kind: 'number', minor: true, cell: ({ subtask }) => subtask },
  ];
  return (
    <Loaded query={query}>
      {({ keys, cursor }) => (
        <>
          {keys.length > 0 ? (
            <Table label="Keys" columns={columns} rows={keys} />
          ) : (
            <Empty icon={KeyRound} title={only === undefined ? 'No keys' : 'Nothing is held for this key'}>
              A key is held from its first event until its last window has closed.
            </Empty>
          )}
          {(cursor !== undefined || cursors.length > 0) && (
            <div className="row end panel-footer">
              <Button
                size="xs"
                variant="default"
                disabled={cursors.length === 0}
                onClick={() => setCursors(cursors.slice(0, -1))}
              >
                Previous
              </Button>
              <Button
                size="xs"
                variant="default"
                disabled={cursor === undefined || query.isPlaceholderData}
                onClick={() => setCursors([...cursors, cursor!])}
              >
                Next
              </Button>
            </div>
          )}
        </>
      )}
    </Loaded>
  );
}

function HottestKeys({ id, node }: { id: string; node: string }): ReactNode {
  const query = api.useQuery(
    'get',
    '/api/v1/jobs/{id}/nodes/{node}/hot-keys',
    { params: { path: { id, node } } },
    { refetchInterval: 3000 },
  );
  const keys = query.data?.keys ?? [];
  if (keys.length === 0) return null;
  const columns: Column<HotKeys['keys'][number]>[] = [
    {
      title: 'Key',
      kind: 'wide',
      cell: ({ key }) => (
        <Link href={`/jobs/${id}/state?${new URLSearchParams({ node, key }).toString()}`}>{key}</Link>
      ),
    },
    { title: 'Events', kind: 'number', minor: true, cell: ({ events }) => formatCount(events) },
    {
      title: 'Share',
      kind: 'wide',
      cell: ({ share }) => (
        <span className="bar-cell">
          <Meter share={share / keys[0]!.share} /> <span>{formatShare(share)}</span>
        </span>
      ),
    },
  ];
  return (
    <Panel
      title="Hottest keys"
      about="Estimated from a sample. One subtask does all the work of a key, however high the parallelism."
      flush
    >
      <Table label="Hottest keys" columns={columns} rows={keys} />
    </Panel>
  );
}

import { SegmentedControl } from '@mantine/core';
import { ScrollText } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { JobDetail, Logs } from '../../api/answers.js';
import { api } from '../../api/client.js';
import { Time } from '../../format/zone.js';
import { JsonText } from '../../ui/json-text.js';
import { Panel } from '../../ui/panel.js';
import { PauseButton } from '../../ui/pause-button.js';
import { NONE, Tag, type Tone } from '../../ui/signals.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { useChoice } from '../../ui/use-choice.js';

type Line = Logs['lines'][number];

const TONES: Record<Line['level'], Tone> = {
  info: 'plain',
  print: 'plain',
  notice: 'info',
  warn: 'warn',
  error: 'bad',
};

const COLUMNS: Column<Line>[] = [
  { title: 'When', cell: ({ at }) => <Time at={at} /> },
  { title: 'Kind', cell: ({ level }) => <Tag tone={TONES[level]}>{level}</Tag> },
  { title: 'Step', minor: true, cell: ({ node }) => node ?? NONE },
  {
    title: 'Message',
    kind: 'wide',
    cell: ({ level, message }) => (level === 'print' ? <JsonText value={message} /> : message),
  },
];

export function LogsTab({ job }: { job: JobDetail }): ReactNode {
  const [kind, setKind] = useChoice('kind', ['all', 'log', 'print']);
  const [paused, setPaused] = useState(false);
  const query = api.useQuery(
    'get',
    '/api/v1/jobs/{id}/logs',
    { params: { path: { id: job.id }, query: { kind } } },
    { enabled: ({ state }) => !paused || state.data === undefined },
  );
  const controls = (
    <>
      <SegmentedControl
        aria-label="Kind of line"
        value={kind}
        onChange={setKind}
        data={[
          { value: 'all', label: 'All' },
          { value: 'log', label: 'Log' },
          { value: 'print', label: 'Printed' },
        ]}
      />
      <PauseButton paused={paused} onChange={setPaused} />
    </>
  );
  return (
    <Panel title="Logs" about="The newest first." controls={controls} flush>
      <Loaded query={query}>
        {({ lines }) =>
          lines.length === 0 ? (
            <Empty icon={ScrollText} title="Nothing has been written">
              Warnings appear here, and whatever the job writes with <code>print</code> or{' '}
              <code>console.log</code>.
            </Empty>
          ) : (
            <Table label="Logs" columns={COLUMNS} rows={lines.toReversed()} rowKey={({ id }) => id} />
          )
        }
      </Loaded>
    </Panel>
  );
}

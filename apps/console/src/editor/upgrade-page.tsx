import { Button, Checkbox } from '@mantine/core';
import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query';
import { FileCode } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import type { JobDetail, Upgrade } from '../api/answers.js';
import { api, http, ofJob } from '../api/client.js';
import { Page } from '../ui/page.js';
import { Panel } from '../ui/panel.js';
import { Tag } from '../ui/signals.js';
import { Empty, Loaded, Refusal } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { useDraft } from './use-draft.js';
import { Workbench } from './workbench.js';
import { writeJob } from './write-job.js';

export default function UpgradePage({ id }: { id: string }): ReactNode {
  const query = api.useQuery('get', '/api/v1/jobs/{id}', ofJob({ id }));
  return (
    <Loaded query={query}>
      {(job) =>
        job.definition === undefined ? (
          <Page title="Upgrade" parent={{ href: `/jobs/${job.id}`, title: job.name }}>
            <Empty icon={FileCode} title="This job is written in TypeScript">
              Upgrade it where its source is, with <code>tidemark upgrade</code>. Its <code>--dry-run</code>{' '}
              lists what state is kept, new or lost.
            </Empty>
          </Page>
        ) : (
          <UpgradeEditor job={job} />
        )
      }
    </Loaded>
  );
}

function UpgradeEditor({ job }: { job: JobDetail }): ReactNode {
  const draft = useDraft(`${job.id}-${job.version}`, writeJob(job.definition));
  // Consent is to one particular loss, and lapses when an edit changes that.
  const [acceptedLoss, setAcceptedLoss] = useState<string>();
  const [resetWatermarks, setResetWatermarks] = useState(false);
  const [, navigate] = useLocation();
  const request = async (flags: {
    dryRun?: boolean;
    allowLostState: boolean;
    resetWatermarks?: boolean;
  }): Promise<Upgrade> =>
    (await http.POST('/api/v1/jobs/{id}/upgrade', { ...ofJob(job), body: { job: draft.job!, ...flags } }))
      .data!;

  const dryRun = useQuery({
    queryKey: ['dry-run', job.id, draft.job],
    queryFn: () => request({ dryRun: true, allowLostState: true }),
    enabled: draft.job !== undefined,
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => !state.data && 2000,
  });
  const loss = dryRun.data?.lost.length ? JSON.stringify(dryRun.data.lost) : undefined;
  const allowLostState = loss !== undefined && loss === acceptedLoss;
  const ready = draft.job && dryRun.isSuccess && !dryRun.isPlaceholderData && (!loss || allowLostState);
  const upgrade = useMutation({
    mutationFn: () => request({ allowLostState, resetWatermarks }),
    onSuccess: () => {
      navigate(`/jobs/${job.id}`);
      draft.discard();
    },
  });

  return (
    <Page
      title="Upgrade"
      parent={{ href: `/jobs/${job.id}`, title: job.name }}
      about={`If the new version fails to start, version ${job.version} goes on running.`}
      actions={
        <Button
          color={loss && 'red'}
          disabled={!ready}
          loading={upgrade.isPending}
          onClick={() => upgrade.mutate()}
        >
          Upgrade
        </Button>
      }
    >
      <Refusal error={upgrade.error} />
      <Workbench draft={draft}>
        <Panel
          title="Dry run"
          about="What would become of the job’s state, which is matched by the id of each step."
          flush
        >
          <Loaded query={dryRun}>
            {(outcome) => <Table label="Dry run" columns={COLUMNS} rows={fatesOf(outcome)} />}
          </Loaded>
          <div className="stack panel-footer">
            {loss && (
              <Checkbox
                label="Upgrade although this state is lost"
                checked={allowLostState}
                onChange={(event) => setAcceptedLoss(event.target.checked ? loss : undefined)}
              />
            )}
            <Checkbox
              label="Reset the watermarks"
              description="For a watermark that ran ahead. Windows that have fired may fire again."
              checked={resetWatermarks}
              onChange={(event) => setResetWatermarks(event.target.checked)}
            />
          </div>
        </Panel>
      </Workbench>
    </Page>
  );
}

interface Fate {
  node: string;
  tag: ReactNode;
  reason?: string;
}

const COLUMNS: Column<Fate>[] = [
  { title: 'Step', cell: ({ node }) => <b>{node}</b> },
  {
    title: 'State',
    kind: 'wide',
    cell: ({ tag, reason }) => (
      <>
        {tag} {reason}
      </>
    ),
  },
];

function fatesOf({ kept, added, lost }: Upgrade): Fate[] {
  return [
    ...lost.map((each) => ({ ...each, tag: <Tag tone="bad">Lost</Tag> })),
    ...added.map((node) => ({ node, tag: <Tag tone="info">New</Tag> })),
    ...kept.map((node) => ({ node, tag: <Tag tone="good">Kept</Tag> })),
  ];
}

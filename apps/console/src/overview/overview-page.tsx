import { Button } from '@mantine/core';
import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client.js';
import { formatRate } from '../format/quantities.js';
import { useIsAdmin } from '../session/session.js';
import { Page } from '../ui/page.js';
import { Figure, Figures } from '../ui/panel.js';
import { NONE } from '../ui/signals.js';
import { Loaded } from '../ui/states.js';
import { JobsPanel } from './jobs-panel.js';
import { TaskManagersPanel } from './task-managers-panel.js';

export function OverviewPage(): ReactNode {
  const overview = api.useQuery('get', '/api/v1/overview');
  const cluster = api.useQuery('get', '/api/v1/cluster');
  const newJob = useIsAdmin() && (
    <Button component={Link} href="/new-job" leftSection={<Plus size={16} aria-hidden />}>
      New job
    </Button>
  );
  return (
    <Page title="Overview" actions={newJob}>
      <Loaded query={overview}>
        {({ jobs }) => {
          const running = jobs.filter((job) => job.state === 'RUNNING');
          const troubled = jobs.filter((job) => job.findings.some((finding) => finding.severity !== 'info'));
          return (
            <>
              <Figures>
                <Figure label="Running jobs">{running.length}</Figure>
                <Figure label="Need attention">{troubled.length}</Figure>
                <Figure label="Events in">
                  {formatRate(running.reduce((sum, job) => sum + job.rates.in, 0))}
                </Figure>
                <Figure label="Free slots" note={cluster.data && `of ${cluster.data.slots}`}>
                  {cluster.data?.freeSlots ?? NONE}
                </Figure>
              </Figures>
              <JobsPanel jobs={jobs} />
              <TaskManagersPanel query={cluster} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

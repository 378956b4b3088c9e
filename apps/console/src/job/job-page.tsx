import { type ComponentType, lazy, type ReactNode, Suspense, useEffect, useRef } from 'react';
import { Link } from 'wouter';
import type { JobDetail } from '../api/answers.js';
import { api, ofJob } from '../api/client.js';
import { formatRate } from '../format/quantities.js';
import { Time } from '../format/zone.js';
import { useIsAdmin } from '../session/session.js';
import { ErrorBoundary } from '../shell/error-boundary.js';
import { Page } from '../ui/page.js';
import { Tag } from '../ui/signals.js';
import { Loaded, Loading } from '../ui/states.js';
import { JobActions } from './actions/job-actions.js';
import { Findings } from './findings.js';
import { Lag, StateTag } from './job-signals.js';
import { CheckpointsTab } from './tabs/checkpoints-tab.js';
import { LogsTab } from './tabs/logs-tab.js';
import { DeadLettersTab, LateEventsTab } from './tabs/set-aside-tabs.js';
import { StateTab } from './tabs/state-tab.js';
import { eventTimeWindows, TimelineTab } from './tabs/timeline-tab.js';
import { WatermarksTab } from './tabs/watermarks-tab.js';
import './job.css';

interface Tab {
  path: string;
  title: string;
  view: ComponentType<{ job: JobDetail }>;
}

const TABS: Tab[] = [
  { path: 'timeline', title: 'Timeline', view: TimelineTab },
  { path: 'graph', title: 'Graph', view: lazy(() => import('./tabs/graph-tab.js')) },
  { path: 'metrics', title: 'Metrics', view: lazy(() => import('./tabs/metrics-tab.js')) },
  { path: 'watermarks', title: 'Watermarks', view: WatermarksTab },
  { path: 'results', title: 'Results', view: lazy(() => import('./tabs/results-tab.js')) },
  { path: 'late-events', title: 'Late events', view: LateEventsTab },
  { path: 'dead-letters', title: 'Dead letters', view: DeadLettersTab },
  { path: 'state', title: 'State', view: StateTab },
  { path: 'checkpoints', title: 'Checkpoints', view: CheckpointsTab },
  { path: 'logs', title: 'Logs', view: LogsTab },
];

const PENDING = { run: 'Applying changes', suspend: 'Stopping', drain: 'Draining', cancel: 'Cancelling' };

export function JobPage({ id, tab }: { id: string; tab: string | undefined }): ReactNode {
  const query = api.useQuery('get', '/api/v1/jobs/{id}', ofJob({ id }));
  const isAdmin = useIsAdmin();
  return (
    <Loaded query={query}>
      {(job) => {
        const tabs = TABS.filter(({ path }) => path !== 'timeline' || eventTimeWindows(job).length > 0);
        const current = tabs.find(({ path }) => path === tab) ?? tabs[0]!;
        return (
          <Page
            title={job.name}
            parent={{ href: '/', title: 'Jobs' }}
            status={
              <span className="row" role="status" aria-label="State">
                <StateTag state={job.state} />
                {job.pending && job.state !== 'CREATED' && <Tag tone="info">{PENDING[job.goal]}…</Tag>}
              </span>
            }
            about={<Vitals job={job} />}
            actions={isAdmin && <JobActions job={job} />}
          >
            <Findings job={job} />
            <TabBar base={`/jobs/${encodeURIComponent(id)}`} tabs={tabs} current={current} />
            <ErrorBoundary key={current.path}>
              <Suspense fallback={<Loading />}>
                <current.view job={job} />
              </Suspense>
            </ErrorBoundary>
          </Page>
        );
      }}
    </Loaded>
  );
}

function Vitals({ job }: { job: JobDetail }): ReactNode {
  const running = job.state === 'RUNNING';
  const account = api.useQuery('get', '/api/v1/jobs/{id}/account', ofJob(job), { enabled: running }).data;
  const lagMs = api.useQuery('get', '/api/v1/jobs/{id}/watermarks', ofJob(job), { enabled: running }).data
    ?.lagMs;
  return (
    <>
      <span>
        {job.endedAt ? 'Ended' : 'Since'}{' '}
        <b>
          <Time at={job.endedAt ?? job.stateChangedAt} />
        </b>
      </span>
      <span>
        Parallelism <b>{job.parallelism}</b>
      </span>
      {job.version > 1 && (
        <span>
          Version <b>{job.version}</b>
        </span>
      )}
      {running && account && (
        <span className="vital">
          Events in <b>{formatRate(account.rates.in)}</b>
        </span>
      )}
      {running && lagMs != null && (
        <span>
          Watermark lag{' '}
          <b>
            <Lag lagMs={lagMs} />
          </b>
        </span>
      )}
    </>
  );
}

function TabBar({ base, tabs, current }: { base: string; tabs: Tab[]; current: Tab }): ReactNode {
  const bar = useRef<HTMLElement>(null);
  useEffect(() => {
    // On a phone the bar scrolls, and the current tab may be beyond its edge.
    const link = bar.current?.querySelector<HTMLElement>('[aria-current]');
    if (link)
      bar.current?.scrollTo({ left: link.offsetLeft - (bar.current.clientWidth - link.clientWidth) / 2 });
  }, [current]);
  return (
    <nav ref={bar} className="tab-bar" aria-label="Views of the job">
      {tabs.map((tab) => (
        <Link key={tab.path} href={`${base}/${tab.path}`} aria-current={tab === current ? 'page' : undefined}>
          {tab.title}
        </Link>
      ))}
    </nav>
  );
}

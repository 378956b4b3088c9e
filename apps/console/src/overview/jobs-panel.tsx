import { SearchX, Waves } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Overview } from '../api/answers.js';
import { formatRate } from '../format/quantities.js';
import { Time } from '../format/zone.js';
import { isActive, Lag, SEVERITY_TONES, StateTag } from '../job/job-signals.js';
import { Panel } from '../ui/panel.js';
import { SearchBox } from '../ui/search-box.js';
import { NONE } from '../ui/signals.js';
import { Empty } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { useParameter } from '../ui/use-choice.js';
import { Sparkline } from './sparkline.js';
import './overview.css';

type Row = Overview['jobs'][number];

const COLUMNS: Column<Row>[] = [
  {
    title: 'Job',
    cell: (job) => (
      <div className="job-name">
        <Link href={`/jobs/${job.id}`}>{job.name}</Link>
        {job.findings.length > 0 && <FirstFinding job={job} />}
      </div>
    ),
  },
  { title: 'State', cell: (job) => <StateTag state={job.state} /> },
  { title: 'Events in', kind: 'number', cell: (job) => (isActive(job) ? formatRate(job.rates.in) : NONE) },
  {
    title: 'Last 2 minutes',
    minor: true,
    cell: (job) => isActive(job) && <Sparkline values={job.recentRates} />,
  },
  {
    title: 'Watermark lag',
    kind: 'number',
    minor: true,
    cell: (job) => <Lag lagMs={isActive(job) ? job.lagMs : null} />,
  },
  { title: 'Diagnosis', kind: 'wide', minor: true, cell: (job) => <FirstFinding job={job} /> },
];

function FirstFinding({ job }: { job: Row }): ReactNode {
  const [first, ...others] = job.findings;
  if (first)
    return (
      <span className={`finding tone-${SEVERITY_TONES[first.severity]}`}>
        {first.message} {others.length > 0 && <span className="muted">And {others.length} more.</span>}
      </span>
    );
  if (job.endedAt !== null)
    return (
      <span className="muted">
        Ended <Time at={job.endedAt} />
      </span>
    );
  return job.state === 'RUNNING' ? <span className="finding tone-good">All is well</span> : NONE;
}

export function JobsPanel({ jobs }: { jobs: Row[] }): ReactNode {
  const [search, setSearch] = useParameter('search');
  const shown = jobs
    .filter((job) => job.name.toLowerCase().includes(search.trim().toLowerCase()))
    .sort((a, b) => Number(a.endedAt !== null) - Number(b.endedAt !== null));
  const searchBox = (jobs.length > 8 || search !== '') && (
    <SearchBox label="Find a job" value={search} onChange={setSearch} />
  );
  return (
    <Panel title="Jobs" controls={searchBox} flush>
      {jobs.length === 0 ? (
        <Empty icon={Waves} title="No jobs yet">
          Start from an example under New job, or run <code>tidemark submit job.ts</code>.
        </Empty>
      ) : shown.length === 0 ? (
        <Empty icon={SearchX} title="No job has such a name" />
      ) : (
        <Table label="Jobs" columns={COLUMNS} rows={shown} rowKey={(job) => job.id} />
      )}
    </Panel>
  );
}

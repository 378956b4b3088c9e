import type { ReactNode } from 'react';
import type { JobDetail } from '../../api/answers.js';
import { api, ofJob } from '../../api/client.js';
import { JobGraph } from '../../graph/job-graph.js';
import { Panel } from '../../ui/panel.js';
import { Loaded } from '../../ui/states.js';
import { AccountTable } from '../account-table.js';

export default function GraphTab({ job }: { job: JobDetail }): ReactNode {
  const query = api.useQuery('get', '/api/v1/jobs/{id}/account', ofJob(job));
  return (
    <Loaded query={query}>
      {({ nodes }) => (
        <>
          <Panel title="Graph" flush>
            <JobGraph plan={job.plan} figures={job.state === 'RUNNING' ? nodes : undefined} />
          </Panel>
          <Panel
            title="Account"
            about="What became of every event at each step. It adds up after a crash too."
            flush
          >
            <AccountTable nodes={nodes} />
          </Panel>
        </>
      )}
    </Loaded>
  );
}

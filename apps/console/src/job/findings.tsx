import type { ReactNode } from 'react';
import type { JobDetail } from '../api/answers.js';
import { api, ofJob } from '../api/client.js';
import { Notice } from '../ui/signals.js';
import { SEVERITY_TONES } from './job-signals.js';

/** What holds the job back, above whichever view of it is open. */
export function Findings({ job }: { job: JobDetail }): ReactNode {
  const findings = api.useQuery('get', '/api/v1/jobs/{id}/diagnosis', ofJob(job)).data?.findings ?? [];
  const rolledBack = job.upgrade?.status === 'rolled-back' ? job.upgrade : undefined;
  if (findings.length === 0 && !rolledBack) return null;
  return (
    <section className="stack findings" aria-label="Diagnosis">
      {findings.map((finding, index) => (
        <Notice key={index} tone={SEVERITY_TONES[finding.severity]} title={finding.message}>
          {finding.remedy}
        </Notice>
      ))}
      {rolledBack && (
        <Notice tone="warn" title={`The upgrade failed, so the job keeps version ${job.version}.`}>
          {rolledBack.failure?.message}
        </Notice>
      )}
    </section>
  );
}

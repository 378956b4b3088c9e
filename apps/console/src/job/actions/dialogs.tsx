import { TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { KEY_GROUPS } from '#core/graph/plan.js';
import type { JobDetail } from '../../api/answers.js';
import { api, http, ofJob } from '../../api/client.js';
import { countOf } from '../../format/quantities.js';
import { ActionDialog } from '../../ui/action-dialog.js';

export interface DialogProps {
  job: JobDetail;
  onClose(): void;
}

export function StopDialog({ job, onClose }: DialogProps): ReactNode {
  const act = (): Promise<unknown> => http.POST('/api/v1/jobs/{id}/stop', { ...ofJob(job), body: {} });
  return (
    <ActionDialog title={`Stop ${job.name}?`} verb="Stop" act={act} onClose={onClose}>
      <p>
        It takes a checkpoint and frees its slots. Open windows are kept, and you can resume it where it
        stopped.
      </p>
    </ActionDialog>
  );
}

export function DrainDialog({ job, onClose }: DialogProps): ReactNode {
  const act = (): Promise<unknown> =>
    http.POST('/api/v1/jobs/{id}/stop', { ...ofJob(job), body: { drain: true } });
  return (
    <ActionDialog title={`Drain ${job.name}?`} verb="Drain" destructive act={act} onClose={onClose}>
      <p>It reads what has arrived, fires every open window and finishes. A drained job cannot be resumed.</p>
    </ActionDialog>
  );
}

export function CancelDialog({ job, onClose }: DialogProps): ReactNode {
  const act = (): Promise<unknown> => http.POST('/api/v1/jobs/{id}/cancel', ofJob(job));
  return (
    <ActionDialog title={`Cancel ${job.name}?`} verb="Cancel the job" destructive act={act} onClose={onClose}>
      <p>
        It ends at once and for good, and its open windows never fire. To keep them, stop or drain it instead.
      </p>
    </ActionDialog>
  );
}

export function DeleteDialog({ job, onClose }: DialogProps): ReactNode {
  const [, navigate] = useLocation();
  const act = async (): Promise<void> => {
    await http.DELETE('/api/v1/jobs/{id}', ofJob(job));
    navigate('/', { replace: true });
  };
  return (
    <ActionDialog title={`Delete ${job.name}?`} verb="Delete" destructive act={act} onClose={onClose}>
      <p>Its checkpoints, history and logs are removed for good. Its savepoints stay.</p>
    </ActionDialog>
  );
}

export function ResumeDialog({ job, onClose }: DialogProps): ReactNode {
  const [parallelism, setParallelism] = useState(String(job.parallelism));
  const act = (): Promise<unknown> =>
    http.POST('/api/v1/jobs/{id}/resume', { ...ofJob(job), body: { parallelism: Number(parallelism) } });
  return (
    <ActionDialog title={`Resume ${job.name}`} verb="Resume" act={act} onClose={onClose}>
      <p>It goes on from its last checkpoint.</p>
      <ParallelismInput job={job} value={parallelism} onChange={setParallelism} />
    </ActionDialog>
  );
}

export function RescaleDialog({ job, onClose }: DialogProps): ReactNode {
  const [parallelism, setParallelism] = useState(String(job.parallelism));
  const act = (): Promise<unknown> =>
    http.POST('/api/v1/jobs/{id}/rescale', { ...ofJob(job), body: { parallelism: Number(parallelism) } });
  const unchanged = Number(parallelism) === job.parallelism;
  return (
    <ActionDialog
      title={`Rescale ${job.name}`}
      verb="Rescale"
      disabled={unchanged}
      act={act}
      onClose={onClose}
    >
      <p>It takes a checkpoint and starts again with its keys spread over the new slots. Nothing is lost.</p>
      <ParallelismInput job={job} value={parallelism} onChange={setParallelism} />
    </ActionDialog>
  );
}

function ParallelismInput(props: {
  job: JobDetail;
  value: string;
  onChange(value: string): void;
}): ReactNode {
  const cluster = api.useQuery('get', '/api/v1/cluster').data;
  const available = cluster && cluster.freeSlots + props.job.slots.length;
  const tooMany = available !== undefined && Number(props.value) > available;
  return (
    <TextInput
      label="Parallelism"
      description={available === undefined ? '\u00a0' : `This job can have ${countOf(available, 'slot')}.`}
      error={tooMany && 'With more than that, it waits until a task manager brings more slots.'}
      type="number"
      min={1}
      max={KEY_GROUPS}
      required
      withAsterisk={false}
      data-autofocus
      value={props.value}
      onChange={(event) => props.onChange(event.target.value)}
    />
  );
}

export function SavepointDialog({ job, onClose }: DialogProps): ReactNode {
  const [label, setLabel] = useState('');
  const [, navigate] = useLocation();
  const act = async (): Promise<void> => {
    await http.POST('/api/v1/jobs/{id}/savepoints', {
      ...ofJob(job),
      body: { label: label.trim() || undefined },
    });
    navigate(`/jobs/${job.id}/checkpoints`);
  };
  return (
    <ActionDialog title={`Take a savepoint of ${job.name}`} verb="Take savepoint" act={act} onClose={onClose}>
      <p>
        A savepoint is a copy of the job’s state that stays until you delete it. A new job can start from it.
      </p>
      <TextInput
        label="Label (optional)"
        maxLength={200}
        data-autofocus
        value={label}
        onChange={(event) => setLabel(event.target.value)}
      />
    </ActionDialog>
  );
}

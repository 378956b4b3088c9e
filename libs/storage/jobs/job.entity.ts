import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { JobPlan } from '#core/graph/plan.js';
import type { Actual, CheckpointSummary, Desired, Failure, StoredState } from './job-record.js';

@Entity('jobs')
export class JobEntity {
  @PrimaryColumn('text')
  id!: string;

  @Column('text')
  name!: string;

  /** That of `actual`, where an index can reach it. */
  @Column('text')
  state!: StoredState;

  @Column('json')
  desired!: Desired;

  @Column('json')
  actual!: Actual;

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'state_changed_at', default: () => 'now()' })
  stateChangedAt!: Date;
}

/** The code of a job, as it was submitted or upgraded. */
@Entity('job_versions')
export class JobVersionEntity {
  @PrimaryColumn('text', { name: 'job_id' })
  jobId!: string;

  @PrimaryColumn('integer')
  version!: number;

  @Column('json')
  plan!: JobPlan;
}

@Entity('job_failures')
export class JobFailureEntity {
  @PrimaryColumn('text', { name: 'job_id' })
  jobId!: string;

  @PrimaryColumn('integer')
  attempt!: number;

  @Column('json')
  failure!: Failure;
}

@Entity('checkpoint_history')
export class CheckpointHistoryEntity {
  @PrimaryColumn('text', { name: 'job_id' })
  jobId!: string;

  @PrimaryColumn('bigint')
  checkpoint!: number;

  @PrimaryColumn('integer')
  attempt!: number;

  @Column('json')
  summary!: CheckpointSummary;
}

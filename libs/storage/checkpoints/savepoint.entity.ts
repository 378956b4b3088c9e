import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { JobPlan } from '#core/graph/plan.js';

/** A copy of a checkpoint that is the user's to delete. It has its own blobs, so it outlives its job. */
@Entity('savepoints')
export class SavepointEntity {
  @PrimaryColumn('text')
  id!: string;

  /** One that is `IMPORTING` is not shown. */
  @Column('text')
  status!: 'IN_PROGRESS' | 'IMPORTING' | 'COMPLETED' | 'FAILED';

  @Column('text', { nullable: true })
  label!: string | null;

  @Column('text', { name: 'job_id' })
  jobId!: string;

  @Column('text', { name: 'job_name' })
  jobName!: string;

  /** See `PendingSavepoint`. */
  @Column('boolean', { name: 'at_rest' })
  atRest!: boolean;

  @Column('text', { nullable: true })
  failure!: string | null;

  @Column('bigint', { nullable: true })
  checkpoint!: number | null;

  @Column('bigint', { name: 'state_bytes', nullable: true })
  stateBytes!: number | null;

  @Column('json', { nullable: true, select: false })
  plan!: JobPlan | null;

  /** With `checksum`, a `Manifest`. */
  @Column('text', { nullable: true, select: false })
  snapshots!: string | null;

  @Column('text', { nullable: true, select: false })
  checksum!: string | null;

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;
}

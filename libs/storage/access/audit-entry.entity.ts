import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** Who did what. It outlives the job or the token that it speaks of. */
@Entity('audit_entries')
export class AuditEntry {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' })
  id!: number;

  @Column('timestamptz')
  at!: Date;

  /** The name of the token. */
  @Column('text')
  actor!: string;

  @Column('text')
  address!: string;

  @Column('text')
  action!: string;

  @Column('text', { name: 'job_id', nullable: true })
  jobId!: string | null;

  @Column('text', { nullable: true })
  target!: string | null;

  @Column('json', { nullable: true })
  detail!: Record<string, unknown> | null;
}

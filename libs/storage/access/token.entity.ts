import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A named token. Only the hash of its secret is kept. */
@Entity('tokens')
export class Token {
  @PrimaryColumn('text')
  name!: string;

  @Column('text')
  hash!: string;

  @Column('text')
  role!: 'admin' | 'writer' | 'viewer';

  /** What a writer may append to: names, or prefixes that end in `*`. */
  @Column('text', { array: true })
  topics!: string[];

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;

  @Column('text', { name: 'created_by' })
  createdBy!: string;
}

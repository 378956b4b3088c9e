import type { AuditLog, AuditQuery } from '#rest/access.js';
import type { Cluster } from '#rest/cluster.js';
import { type ClientOptions, Connection } from './connection.js';
import { Jobs } from './jobs.js';
import { Savepoints } from './savepoints.js';
import { Tokens } from './tokens.js';
import { Topics } from './topics.js';

/** A client of the REST API. Methods give its answers as they are, and throw `TidemarkError`. It needs no closing. */
export class TidemarkClient {
  readonly url: string;
  readonly jobs: Jobs;
  readonly topics: Topics;
  readonly savepoints: Savepoints;
  readonly tokens: Tokens;
  private readonly connection: Connection;

  constructor(options: ClientOptions = {}) {
    this.connection = new Connection(options);
    this.url = this.connection.url;
    this.jobs = new Jobs(this.connection);
    this.topics = new Topics(this.connection);
    this.savepoints = new Savepoints(this.connection);
    this.tokens = new Tokens(this.connection);
  }

  /** The leader, the task managers and their slots. */
  cluster(): Promise<Cluster> {
    return this.connection.get(['cluster']);
  }

  /** Who did what, the newest first. */
  audit(query: Partial<AuditQuery> = {}): Promise<AuditLog> {
    return this.connection.get(['audit'], query);
  }
}

import type { Json } from '../json.js';
import type { Clock } from '../time/clock.js';
import type { TopicAccess } from './topics.js';

export type LogLevel = 'info' | 'warn' | 'error';

/** What a connector shows of itself in the job's plan. It must hold no secret. */
export interface ConnectorDescription {
  /** The name that JSON jobs use, such as `topic` or `kafka`. */
  readonly connector: string;
  /** What is read or written: a topic, path, table or address. A source's positions are kept only for the same target. */
  readonly target?: string;
  readonly settings?: { readonly [name: string]: Json };
}

/** Where a source or a sink runs. */
export interface ConnectorContext {
  /** The same for every attempt of a job. */
  readonly jobId: string;
  readonly jobName: string;
  /** Rises with every restart, rescale and upgrade. */
  readonly attempt: number;
  readonly node: string;
  readonly subtask: number;
  readonly parallelism: number;
  readonly clock: Clock;
  /** @internal Absent where there is no server, as in `tidemark run`. */
  readonly topics: TopicAccess | undefined;
  /** Aborted when the attempt ends, for whatever reason. */
  readonly signal: AbortSignal;
  log(level: LogLevel, message: string): void;
  /** Tells the user of something that was assumed. The same message is said once. */
  notice(message: string): void;
  /** Writes a line of the job's printed output: standard output in `tidemark run`, the job's log on a server. */
  print(line: string): void;
}

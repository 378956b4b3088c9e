export { TidemarkClient } from './client.js';
export type { ClientOptions } from './connection.js';
export { TidemarkError } from './error.js';
export type { FollowedEvent, FollowOptions } from './follow.js';
export type { JobInput, SubmitOptions, UpgradeOptions, WaitOptions } from './jobs.js';
export type { Producer } from './producer.js';
export type { SendOptions, SendResult } from './topics.js';

export type { AuditLog, CreatedToken, Role, TokenInfo } from '#rest/access.js';
export type { Cluster } from '#rest/cluster.js';
export type {
  Advice,
  Diagnosis,
  Finding,
  HotKeys,
  JobAccount,
  Keys,
  Logs,
  Watermarks,
} from '#rest/insight.js';
export type { Checkpoint, Failure, Job, JobDetail, JobState, Upgrade } from '#rest/jobs.js';
export type { ProblemDocument } from '#rest/problem.js';
export type { Savepoint } from '#rest/savepoints.js';
export type { EventPage, TopicEvent, TopicInfo, TopicSettings } from '#rest/topics.js';

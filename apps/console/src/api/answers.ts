/** Names for what the REST API answers. `schema.d.ts` is generated from its OpenAPI document. */
import type { components, paths } from './schema.js';

type Schemas = components['schemas'];
type Body<Operation> = Operation extends {
  responses: { 200: { content: { 'application/json': infer Json } } };
}
  ? Json
  : never;
type Read<Path extends keyof paths> = Body<paths[Path]['get']>;

export type Problem = Schemas['Problem'];
export type Mistake = Schemas['Mistake'];
export type Identity = Schemas['Identity'];

export type Overview = Read<'/api/v1/overview'>;
export type Cluster = Read<'/api/v1/cluster'>;

export type JobDetail = Read<'/api/v1/jobs/{id}'>;
export type Plan = JobDetail['plan'];
export type Checkpoint = Schemas['Checkpoint'];
export type Failure = Schemas['Failure'];
export type Savepoint = Schemas['Savepoint'];
export type Upgrade = Schemas['Upgrade'];
export type Trial = Body<paths['/api/v1/trials']['post']>;

export type Advice = Read<'/api/v1/jobs/{id}/advice'>;
export type Finding = Read<'/api/v1/jobs/{id}/diagnosis'>['findings'][number];
export type History = Read<'/api/v1/jobs/{id}/history'>;
export type HotKeys = Read<'/api/v1/jobs/{id}/nodes/{node}/hot-keys'>;
export type JobAccount = Read<'/api/v1/jobs/{id}/account'>;
export type Keys = Read<'/api/v1/jobs/{id}/nodes/{node}/keys'>;
export type Logs = Read<'/api/v1/jobs/{id}/logs'>;
export type Timeline = Read<'/api/v1/jobs/{id}/nodes/{node}/timeline'>;
export type Watermarks = Read<'/api/v1/jobs/{id}/watermarks'>;
export type Watermark = Watermarks['watermark'];

export type AppendResult = Schemas['AppendResult'];
export type Topic = Schemas['Topic'];
export type TopicEvent = Schemas['TopicEvent'];

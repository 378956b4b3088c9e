import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import type { Upgrade, UpgradeRequest } from '#rest/jobs.js';
import { Postgres } from '#storage/database/postgres.js';
import type { Sql } from '#storage/database/postgres.js';
import { isAtRest, outsideSinks, versionToRun } from '#storage/jobs/job-record.js';
import type { JobEntity } from '#storage/jobs/job.entity.js';
import { addVersion, dropVersions, readPlans } from '#storage/jobs/versions.js';
import type { Actor } from '../auth/access.js';
import { invalidRequest } from '../http/validation.js';
import { findJob } from './find-job.js';
import { refuseLostState, stateChanges, toVersion } from './job-code.js';
import type { StateChanges } from './job-code.js';
import { JobRequestsService, refuseEnded, reviveOrRefuse } from './job-requests.service.js';
import { toJobView } from './job-view.js';

/** Gives a job new code. A failed job is started again with it, and a suspended one stays suspended. */
@Injectable()
export class UpgradesService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly postgres: Postgres,
    private readonly requests: JobRequestsService,
  ) {}

  async upgrade(ref: string, request: UpgradeRequest, actor: Actor): Promise<Upgrade> {
    const { allowLostState, resetWatermarks } = request;
    const found = await findJob(this.dataSource.manager, ref);
    if (found.state !== 'FAILED') refuseEnded(found, 'upgraded');
    const code = await toVersion(request.job, resetWatermarks);
    if (code.plan.name !== found.name) {
      const message = `The new code is named "${code.plan.name}", but an upgrade keeps the name "${found.name}".`;
      throw invalidRequest([{ path: 'name', message }], 'invalid-job');
    }
    let { changes } = await compare(this.postgres, found, code.plan);
    if (request.dryRun) return { ...changes, job: toJobView(found) };

    const job = await this.requests.request(found.id, actor, {
      action: 'job.upgrade',
      detail: { bundle: code.hash, allowLostState, resetWatermarks },
      desire: async (job, sql) => {
        await reviveOrRefuse(job, sql, 'upgraded');
        const { desired, actual } = job;
        const compared = await compare(sql, job, code.plan);
        changes = compared.changes;
        refuseLostState(changes, allowLostState);
        const version = desired.version + 1;
        await addVersion(sql, job.id, version, code);
        await dropVersions(sql, job.id, actual.version);
        // A rescale outlasts an upgrade that does not change the parallelism itself.
        const asked = code.plan.settings.parallelism;
        const parallelism = asked === compared.latest.settings.parallelism ? desired.parallelism : asked;
        const goal = job.state === 'FAILED' && desired.goal !== 'drain' ? 'run' : desired.goal;
        return { ...desired, goal, thenCancel: undefined, version, parallelism };
      },
    });
    return { ...changes, job };
  }
}

async function compare(
  sql: Sql,
  { id, desired, actual }: JobEntity,
  plan: JobPlan,
): Promise<{ changes: StateChanges; latest: JobPlan }> {
  const plans = await readPlans(sql, id);
  const planOf = (version: number): JobPlan => plans[version] ?? plan;
  const [current, latest] = [planOf(actual.version), planOf(versionToRun(desired, actual))];
  // An upgrade that is under way may take its first checkpoint at any moment.
  const changes = isAtRest(actual.state)
    ? stateChanges([actual.checkpoint ? current : { ...current, nodes: [] }], plan)
    : stateChanges([current, planOf(actual.attempt?.version ?? actual.version), latest], plan);
  const lost = [...changes.lost, ...(actual.commitInDoubt ? strandedOutput(current, plan) : [])];
  return { changes: { ...changes, lost }, latest };
}

/** The sinks that may hold uncommitted output, which only a sink with the same id and target can commit. */
function strandedOutput(before: JobPlan, after: JobPlan): StateChanges['lost'] {
  const identity = ({ id, connector }: PlanNode): string =>
    `${id} ${connector?.connector} ${connector?.target}`;
  const remaining = new Set(after.nodes.map(identity));
  const reason =
    'It may not have committed the last checkpoint, and the new version does not write to the same place.';
  return outsideSinks(before)
    .filter((sink) => !remaining.has(identity(sink)))
    .map(({ id }) => ({ node: id, reason }));
}

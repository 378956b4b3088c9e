import { Injectable } from '@nestjs/common';
import type { JobPlan } from '#core/graph/plan.js';
import type { Json } from '#core/json.js';
import { BUNDLE_FORMAT } from '#jobfile/bundle.js';
import { planBundle } from '#jobfile/plan-bundle.js';
import type { Trial, TrialRequest } from '#rest/insight.js';
import { Postgres } from '#storage/database/postgres.js';
import { findTopic } from '#storage/topics/catalog.js';
import { rangesOf, readLog } from '#storage/topics/log.js';
import { Problem } from '../../http/problem.js';
import type { TrialInput } from './run-trial.js';
import { trialInChild } from './trial-in-child.js';

const MAX_RUNNING = 2;
const MAX_INPUT_BYTES = 8 * 2 ** 20;

@Injectable()
export class TrialService {
  private running = 0;

  constructor(private readonly postgres: Postgres) {}

  async run({ job, events }: TrialRequest): Promise<Trial> {
    const names = topicsRead(
      await planBundle({ bundleFormat: BUNDLE_FORMAT, kind: 'json', job: job as Json }),
    );
    if (this.running >= MAX_RUNNING)
      throw new Problem(
        429,
        'overloaded',
        `${MAX_RUNNING} trials are running already. Try again in a moment.`,
      );
    this.running++;
    try {
      const maxBytes = Math.ceil(MAX_INPUT_BYTES / names.length);
      const topics = await Promise.all(names.map((name) => this.firstEvents(name, events, maxBytes)));
      return await trialInChild({ job, topics });
    } finally {
      this.running--;
    }
  }

  private async firstEvents(
    name: string,
    maxEvents: number,
    maxBytes: number,
  ): Promise<TrialInput['topics'][number]> {
    const topic = await findTopic(this.postgres, name);
    if (!topic)
      throw new Problem(
        404,
        'unknown-topic',
        `There is no topic "${name}" to try the job on. Send it some events first.`,
      );
    const from = new Map(
      (await rangesOf(this.postgres, topic.id)).map(({ partition, start }) => [partition, start]),
    );
    const { runs } = await readLog(this.postgres, topic.id, { from, maxEvents, maxBytes });
    return { name, runs };
  }
}

/** Refuses a job with a step that would reach outside. Sinks are replaced, and so may be of any kind. */
function topicsRead(plan: JobPlan): string[] {
  const outside = plan.nodes.find(
    ({ type, connector }) => type === 'async' || (type === 'source' && connector?.connector !== 'topic'),
  );
  if (outside) {
    const detail = `A trial reads only topics, and "${outside.id}" reaches outside. Send a sample to a topic and read that, or use "tidemark run".`;
    throw new Problem(400, 'not-for-trial', detail);
  }
  return [
    ...new Set(
      plan.nodes.flatMap(({ type, connector }) => (type === 'source' ? (connector?.target ?? []) : [])),
    ),
  ];
}

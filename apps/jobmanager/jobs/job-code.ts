import { compareState } from '#core/graph/compare-state.js';
import type { JobPlan } from '#core/graph/plan.js';
import { bundleHash, toBundle } from '#jobfile/bundle.js';
import { parseJobText } from '#jobfile/json/parse-text.js';
import { planBundle } from '#jobfile/plan-bundle.js';
import type { Upgrade } from '#rest/jobs.js';
import type { NewVersion } from '#storage/jobs/versions.js';
import { Problem } from '../http/problem.js';

export type StateChanges = Omit<Upgrade, 'job'>;

/** Reads a request's body, which is JSON or YAML whatever its type says. */
export function parseJobBody(body: Buffer | undefined): unknown {
  if (!body) throw new Problem(400, 'invalid-job', 'The request has no body. Send a job in JSON or YAML.');
  const text = body.toString();
  // A bundle can be far larger than a job that is written by hand.
  if (/^\s*\{/.test(text) && text.includes('"bundleFormat"')) {
    try {
      return JSON.parse(text);
    } catch {
      // The parser of jobs says where the mistake is.
    }
  }
  return parseJobText(body);
}

/** Checks a JSON job or a bundle, and finds its plan. A mistake in it is a `JobError`. */
export async function toVersion(job: unknown, resetWatermarks = false): Promise<NewVersion> {
  const bundle = toBundle(job);
  return { bundle, plan: await planBundle(bundle), hash: bundleHash(bundle), resetWatermarks };
}

/** What becomes of the state under new code, where that state may have been written by any of `earlier`. */
export function stateChanges(earlier: readonly [JobPlan, ...JobPlan[]], plan: JobPlan): StateChanges {
  const { kept, added } = compareState(earlier[0], plan);
  const lost = new Map(
    earlier.flatMap((each) => compareState(each, plan).lost).map((each) => [each.node, each]),
  );
  return { kept: kept.filter((node) => !lost.has(node)), added: [...added], lost: [...lost.values()] };
}

export function refuseLostState({ lost }: StateChanges, allowed = false): void {
  if (lost.length === 0 || allowed) return;
  const list = lost.map(({ node, reason }) => `"${node}" (${reason.replace(/\.$/, '')})`).join(', ');
  throw new Problem(
    409,
    'state-would-be-lost',
    `The state of ${list} would be lost. Give each step the id and the shape that it had, or allow the loss with allowLostState (--allow-lost-state).`,
    { extra: { lost } },
  );
}

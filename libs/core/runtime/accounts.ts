import type { JobPlan } from '../graph/plan.js';
import type { Account, SlotStatus } from './status.js';

export function emptyAccount(): Account {
  return { in: 0, passed: 0, counted: 0, filtered: 0, late: 0, rejected: 0, out: 0 };
}

export function addAccount(into: Account, more: Account): Account {
  for (const field of Object.keys(into) as (keyof Account)[]) into[field] += more[field];
  return into;
}

/** Each node's account over all subtasks, in the plan's order. */
export function totalAccounts(statuses: readonly SlotStatus[]): Map<string, Account> {
  const totals = new Map<string, Account>();
  for (const { node, account } of statuses.flatMap(({ nodes }) => nodes))
    totals.set(node, addAccount(totals.get(node) ?? emptyAccount(), account));
  return totals;
}

/** Why a job whose input has ended has failed after all: one of its steps rejected every record that it was given. */
export function unusableInput(plan: JobPlan, statuses: readonly SlotStatus[]): string | undefined {
  if (plan.nodes.some(({ type, bounded }) => type === 'source' && !bounded)) return undefined;
  const totals = totalAccounts(statuses);
  // A side branch that loses its few records does not fail a job that gave results.
  if (plan.nodes.some(({ id, type }) => type === 'sink' && totals.get(id)?.passed)) return undefined;
  for (const [id, { in: given, rejected }] of totals) {
    if (given === 0 || rejected < given) continue;
    const reason = statuses
      .flatMap(({ nodes }) => nodes)
      .find(({ node, lastRejection }) => node === id && lastRejection)?.lastRejection;
    return `No record was usable: "${id}" rejected ${given === 1 ? 'the only one' : `all ${given}`}. ${reason ?? 'See the dead letters.'}`;
  }
  return undefined;
}

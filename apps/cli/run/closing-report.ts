import type { JobPlan } from '#core/graph/plan.js';
import { totalAccounts } from '#core/runtime/accounts.js';
import type { SlotStatus } from '#core/runtime/status.js';
import { adviseDelay } from '#core/time/advice.js';
import { roughly } from '../terminal/figures.js';
import { accountLine, accountTable, type NodeAccount } from '../views/account.js';
import { adviceLine } from '../views/advice.js';
import { DEAD_LETTERS_SHOWN } from './set-aside.js';

export function nodeAccounts(plan: JobPlan, statuses: readonly SlotStatus[]): NodeAccount[] {
  const totals = totalAccounts(statuses);
  return plan.nodes.flatMap(({ id, type }) => {
    const account = totals.get(id);
    return account ? [{ id, type, account }] : [];
  });
}

/** What `tidemark run` ends with: the account, the advice on the delay, and how to get at what was set aside. */
export function closingReport(
  plan: JobPlan,
  statuses: readonly SlotStatus[],
  elapsedMs: number,
  files: { readonly late?: string; readonly deadLetters?: string },
): string {
  const nodes = nodeAccounts(plan, statuses);
  const lines = [`${accountLine(nodes)} in ${roughly(elapsedMs)}.`];
  // Where several steps count an event, their sum says little.
  if (nodes.filter(({ account }) => account.counted > 0).length > 1) lines.unshift(accountTable(nodes));

  for (const { id } of plan.nodes) {
    const advice = adviseDelay(
      statuses.flatMap((slot) => slot.nodes.find(({ node }) => node === id)?.disorder ?? []),
    );
    if (advice.events > 0 && plan.settings.mode === 'streaming') lines.push(adviceLine({ id, ...advice }));
  }

  const isRouted = (id: string): boolean =>
    plan.nodes.some(({ inputs }) => inputs.some(({ node, output }) => node === id && output === 'late'));
  if (!files.late && nodes.some(({ id, account }) => account.late > 0 && !isRouted(id)))
    lines.push('To keep the late events, add --late FILE.');
  if (
    !files.deadLetters &&
    nodes.reduce((sum, { account }) => sum + account.rejected, 0) > DEAD_LETTERS_SHOWN
  )
    lines.push(
      `The first ${DEAD_LETTERS_SHOWN} rejected records are above. To keep all, add --dead-letters FILE.`,
    );
  return lines.join('\n');
}

import type { Account } from '#core/runtime/status.js';
import { count } from '../terminal/figures.js';
import { table } from '../terminal/table.js';

export interface NodeAccount {
  readonly id: string;
  readonly type: string;
  readonly account: Account;
}

const COLUMNS = ['in', 'passed', 'counted', 'filtered', 'late', 'rejected', 'out'] as const;

export function accountTable(nodes: readonly NodeAccount[]): string {
  return table(
    ['step', 'type', ...COLUMNS],
    nodes.map(({ id, type, account }) => [id, type, ...COLUMNS.map((column) => account[column])]),
  );
}

/** The whole job in a line: `1,000 read, 990 counted, 7 late, 3 rejected, 42 written`. */
export function accountLine(nodes: readonly NodeAccount[]): string {
  const total = (column: keyof Account, type?: string): number =>
    nodes.reduce((sum, node) => sum + (type && node.type !== type ? 0 : node.account[column]), 0);
  return [
    `${count(total('in', 'source'))} read`,
    `${count(total('counted'))} counted`,
    ...(total('filtered') > 0 ? [`${count(total('filtered'))} filtered`] : []),
    `${count(total('late'))} late`,
    `${count(total('rejected'))} rejected`,
    `${count(total('passed', 'sink'))} written`,
  ].join(', ');
}

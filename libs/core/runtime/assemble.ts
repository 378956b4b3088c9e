import type { PlanNode } from '../graph/plan.js';
import { mergeDisorder } from '../time/advice.js';
import { addAccount, emptyAccount } from './accounts.js';
import type { PartSnapshot } from './host.js';
import type { NodeSnapshot } from './snapshot.js';
import type { NodeStatus } from './status.js';

/** Puts together what several parts hold for one node. */
export function assembleSnapshot({ id, state }: PlanNode, pieces: readonly PartSnapshot[]): NodeSnapshot {
  return {
    node: id,
    shape: state,
    blobs: pieces.find(({ blobs }) => blobs)?.blobs,
    partitions: pieces.find(({ partitions }) => partitions)?.partitions,
    parts: Object.fromEntries(pieces.flatMap(({ parts = {} }) => Object.entries(parts))),
  };
}

/** Puts together what several parts say of one node. A node with several inputs has an account and traffic for each. */
export function assembleStatus(node: string, pieces: readonly Partial<NodeStatus>[]): NodeStatus {
  const all = <Field extends keyof NodeStatus>(field: Field): NonNullable<NodeStatus[Field]>[] =>
    pieces.map((piece) => piece[field] as NodeStatus[Field]).filter((value) => value != null);
  const given = Object.fromEntries(
    pieces.flatMap((piece) => Object.entries(piece)).filter(([, value]) => value !== undefined),
  );
  const status = {
    ...(given as unknown as NodeStatus),
    node,
    account: all('account').reduce(addAccount, emptyAccount()),
  };
  if (status.disorder) status.disorder = mergeDisorder(all('disorder'));
  if (status.samples)
    status.samples = all('samples')
      .flat()
      .sort((a, b) => Number(b.late) - Number(a.late))
      .slice(0, 32)
      .sort((a, b) => a.arrival - b.arrival);
  if (status.hotKeys)
    status.hotKeys = all('hotKeys')
      .flat()
      .sort((a, b) => b.events - a.events)
      .slice(0, 10);
  return status;
}

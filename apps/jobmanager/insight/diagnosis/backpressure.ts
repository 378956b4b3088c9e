import type { PlanNode } from '#core/graph/plan.js';
import type { Finding } from '#rest/insight.js';
import { hotKeysOf } from '../account.js';
import type { JobFigures } from '../job-figures.js';
import type { Facts } from './facts.js';
import { percent, sourceName } from './wording.js';

/** Flink's bound for `high`. */
const HIGH = 0.5;
const SATURATED = 0.9;
/** A key with this share of the events keeps one subtask busy whatever the parallelism. */
const DOMINANT_KEY = 0.4;

/** Names the step that is too slow, which is not one of those that wait but the first behind them that does not. */
export function backpressure({ figures }: Facts): Finding[] {
  const { nodes } = figures.plan;
  const last = nodes.findLast(({ id }) => figures.greatest(id, 'backpressure') > HIGH);
  const waiting = last ? chainOf(figures, last) : [];
  const outside = waiting.filter(({ type }) => type === 'sink' || type === 'async');
  const isWaiting = ({ node }: { node: string }): boolean => waiting.some(({ id }) => id === node);
  const [next] = nodes
    .filter((node) => !waiting.includes(node) && node.inputs.some(isWaiting))
    .sort((a, b) => figures.greatest(b.id, 'busy') - figures.greatest(a.id, 'busy'));

  if (last && outside[0] && (!next || figures.greatest(next.id, 'busy') < HIGH))
    return [waitsForOutside(outside[0], outside, figures.greatest(last.id, 'backpressure'))];

  // A job that reads files is meant to go as fast as it can.
  const behind = nodes.find((node) => !node.bounded && hasBacklog(figures, node));
  const slow = next ?? saturated(figures);
  return behind && slow ? [tooBusy(figures, slow, behind)] : [];
}

/** The steps that run as one task with `node`, and so share its times. */
function chainOf(figures: JobFigures, node: PlanNode): PlanNode[] {
  const headOf = (step: PlanNode): PlanNode => {
    const [input, ...others] = step.inputs;
    const before =
      input?.partitioning === 'forward' && others.length === 0 ? figures.node(input.node) : undefined;
    return before ? headOf(before) : step;
  };
  return figures.plan.nodes.filter((other) => headOf(other) === headOf(node));
}

function hasBacklog(figures: JobFigures, node: PlanNode): boolean {
  return figures
    .subtasks(node.id)
    .some(({ partitions = [] }) => partitions.some(({ backlog, state }) => backlog && state === 'active'));
}

/** The tasks of a slot share one thread. Gives the head of the busiest task in a slot that has no time left. */
function saturated(figures: JobFigures): PlanNode | undefined {
  const heads = figures.plan.nodes.filter((node) => chainOf(figures, node)[0] === node);
  for (const { subtask } of figures.slots) {
    const busy = ({ id }: PlanNode): number =>
      figures.subtasks(id).find((report) => report.subtask === subtask)?.busy ?? 0;
    if (heads.reduce((sum, head) => sum + busy(head), 0) >= SATURATED)
      return heads.sort((a, b) => busy(b) - busy(a))[0];
  }
  return undefined;
}

function waitsForOutside(step: PlanNode, suspects: readonly PlanNode[], share: number): Finding {
  return {
    code: 'backpressure',
    severity: 'warning',
    node: step.id,
    message: `The job waits for ${suspects.map(({ id }) => `"${id}"`).join(' or ')} ${percent(share)} of the time, and reads its input more slowly for it.`,
    remedy:
      step.type === 'async'
        ? 'Make the calls faster, or let more of them run at once.'
        : 'See that what it writes to is up and keeps pace. If that can take more writers, rescale the job.',
  };
}

function tooBusy(figures: JobFigures, slow: PlanNode, source: PlanNode): Finding {
  const [hottest] = hotKeysOf(figures, slow.id).keys;
  const chained = chainOf(figures, slow).length > 1 ? ' with the steps chained to it' : '';
  return {
    code: 'backpressure',
    severity: 'warning',
    node: slow.id,
    message: `The job is behind on ${sourceName(source)}: "${slow.id}"${chained} is busy ${percent(figures.greatest(slow.id, 'busy'))} of the time.`,
    remedy:
      hottest && hottest.share >= DOMINANT_KEY
        ? `The key ${hottest.key} has ${percent(hottest.share)} of the events, and more slots cannot share one key. Use a finer key, or make the step cheaper.`
        : 'If it does not catch up, rescale it to more slots or make those steps cheaper. One partition is read by one slot, so rebalance before costly steps.',
  };
}

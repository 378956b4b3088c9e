import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import type { Account, WatermarkValue } from '#core/runtime/status.js';
import type { StoredSlot } from '#storage/insight/reports.js';
import { HEARTBEAT_MS } from '#storage/insight/reports.js';
import type { Flow, NodeReport, Progress } from '#storage/insight/slot-report.js';
import { combineProgress, jobFlow, jobProgress, NO_FLOW, sumFlows } from '#storage/insight/slot-report.js';

/** A running slot that has not reported for this long is stuck or cut off. */
export const STALE_MS = HEARTBEAT_MS + 5000;

export interface SubtaskReport extends NodeReport {
  readonly subtask: number;
}

/** The reports of a job's slots, arranged by node. */
export class JobFigures {
  readonly #subtasks = new Map<string, SubtaskReport[]>();

  /**
   * `runningAttempt` is absent while the job does not run. Reports of any other attempt, and stale ones, keep
   * their totals and have rates of zero.
   */
  constructor(
    readonly plan: JobPlan,
    readonly slots: readonly StoredSlot[],
    readonly now: number,
    readonly runningAttempt?: number,
  ) {
    for (const { id } of plan.nodes) this.#subtasks.set(id, []);
    for (const { attempt, subtask, ageMs, nodes } of slots) {
      const isMoving = attempt === runningAttempt && ageMs < STALE_MS;
      const atRest = isMoving ? {} : { rates: NO_FLOW, busy: 0, backpressure: 0 };
      for (const node of nodes) this.#subtasks.get(node.node)?.push({ ...node, ...atRest, subtask });
    }
  }

  /** Whether the reports are those of the attempt that is running. */
  get isCurrent(): boolean {
    return this.slots.length > 0 && this.slots[0]?.attempt === this.runningAttempt;
  }

  node(id: string): PlanNode | undefined {
    return this.plan.nodes.find((node) => node.id === id);
  }

  subtasks(node: string): readonly SubtaskReport[] {
    return this.#subtasks.get(node) ?? [];
  }

  account(node: string): Account {
    const accounts = this.subtasks(node).map((subtask) => subtask.account);
    const total = (name: keyof Account): number => accounts.reduce((sum, account) => sum + account[name], 0);
    return {
      ...sumFlows(accounts),
      passed: total('passed'),
      counted: total('counted'),
      filtered: total('filtered'),
    };
  }

  /** Of one node, or else of the whole job. */
  rates(node?: string): Flow {
    if (node === undefined) return jobFlow(this.plan, (id) => this.rates(id));
    return sumFlows(this.subtasks(node).map((subtask) => subtask.rates));
  }

  /** Of one node, or else of the whole job. */
  progress(node?: string): Progress {
    if (node !== undefined) return combineProgress(this.subtasks(node));
    return jobProgress(this.plan, [...this.#subtasks.values()].flat());
  }

  greatest(node: string, share: 'busy' | 'backpressure'): number {
    return Math.max(0, ...this.subtasks(node).map((subtask) => subtask[share]));
  }

  /** The subtask with the earliest window that has yet to fire, or else the earliest event-time timer. */
  nextToFire(node: string): (SubtaskReport & { readonly nextTimer: number }) | undefined {
    // A window that has fired keeps a timer for its allowed lateness, which nobody waits for.
    const isWindow = this.node(node)?.window?.time === 'event';
    return this.subtasks(node)
      .filter(({ nextWindow }) => nextWindow !== undefined || !isWindow)
      .flatMap(({ nextTimer, ...subtask }) => (nextTimer == null ? [] : [{ ...subtask, nextTimer }]))
      .sort((a, b) => a.nextTimer - b.nextTimer)[0];
  }

  withLag({ watermark }: { readonly watermark: WatermarkValue }): {
    watermark: WatermarkValue;
    lagMs: number | null;
  } {
    return { watermark, lagMs: typeof watermark === 'number' ? this.now - watermark : null };
  }
}

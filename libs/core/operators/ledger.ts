import { shorten } from '../encoding/preview.js';
import { JobError, messageOf, NodeError } from '../errors.js';
import type { DeadLetter } from '../connector/sink.js';
import type { GraphNode } from '../graph/graph.js';
import { addAccount, emptyAccount } from '../runtime/accounts.js';
import type { Part, PartSnapshot, TaskHost } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';
import type { Account, NodeStatus } from '../runtime/status.js';

const MAX_REASON_LENGTH = 2000;

/**
 * Keeps a node's account within one task, and decides what an error of the node does to the job. The sender of a
 * shuffle has one for its receiver too, since it runs that node's key function.
 */
export class Ledger implements Part {
  readonly node: string;
  readonly account = emptyAccount();
  private lastRejection: string | undefined = undefined;
  private readonly pulse: Int32Array;
  private readonly index: number;
  private readonly onError: GraphNode['onError'];

  constructor(
    node: GraphNode,
    readonly task: TaskHost,
    private readonly part = 'account',
  ) {
    this.node = node.id;
    this.onError = node.onError;
    this.pulse = task.slot.pulse;
    this.index = task.slot.indexOf(node.id);
  }

  /** Call before the node's code runs for a record or a timer, so that a watchdog sees progress and can name a loop. */
  enter(): void {
    this.pulse[0]!++;
    this.pulse[1] = this.index;
  }

  /** For code that has had no effect: the record becomes a dead letter, unless bad records fail the job. */
  reject(error: unknown, record: unknown, origin?: Omit<DeadLetter, 'reason' | 'node'>): void {
    if (error instanceof JobError) throw NodeError.of(this.node, error);
    const where = origin ?? this.task.origin(record);
    const reason = shorten(messageOf(error), MAX_REASON_LENGTH);
    if ((this.onError ?? this.task.slot.settings.onError) === 'fail') {
      const at = where.position === undefined ? '' : ` at ${JSON.stringify(where.position)}`;
      throw new NodeError(
        this.node,
        new JobError(`A record${at} was rejected, and onError is "fail". ${reason}`, { cause: error }),
      );
    }
    this.account.in++;
    this.account.rejected++;
    this.lastRejection = reason;
    this.task.deadLetter({ reason, node: this.node, ...where });
  }

  /** For code that may have had effects, or met an outage: the job restarts, unless `onError` says otherwise. */
  fail(error: unknown, record: unknown, origin?: Omit<DeadLetter, 'reason' | 'node'>): void {
    const restarts =
      (this.onError ?? this.task.slot.settings.onError) !== 'fail' && this.onError !== 'dead-letter';
    if (restarts || error instanceof NodeError) throw NodeError.of(this.node, error);
    this.reject(error, record, origin);
  }

  took(outcome: 'passed' | 'counted' | 'filtered' | 'late'): void {
    this.account.in++;
    this.account[outcome]++;
  }

  open(restored: RestoredNode): void {
    for (const account of restored.inherited<Account>(this.part)) addAccount(this.account, account);
  }

  snapshot(): PartSnapshot {
    return { parts: { [this.part]: { ...this.account } } };
  }

  status(): Partial<NodeStatus> {
    return { account: this.account, lastRejection: this.lastRejection };
  }
}

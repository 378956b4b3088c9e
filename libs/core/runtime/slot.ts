import type { ConnectorContext } from '../connector/context.js';
import { JobError, messageOf, NodeError } from '../errors.js';
import { Links } from '../exchange/links.js';
import type { JobGraph } from '../graph/graph.js';
import type { JobSettings } from '../graph/plan.js';
import type { Clock } from '../time/clock.js';
import { assembleStatus } from './assemble.js';
import { GateTask } from './gate-task.js';
import type { Part, SlotHost } from './host.js';
import type { SlotAssignment, SlotCommand, SlotEvent, SlotPorts } from './ports.js';
import { checkSnapshots, RestoredNode } from './restored.js';
import { SlotCheckpoints } from './slot-checkpoints.js';
import { SourceTask } from './source-task.js';
import type { InspectPage, InspectRequest, SlotStatus } from './status.js';
import { Wiring } from './wiring.js';

/** What a turn takes beyond this is time in which the slot could not have heard from its sources. */
const ORDINARY_TURN_MS = 100;
const MAX_NOTICES = 1000;

/**
 * One parallel slice of a whole job. It does no I/O and keeps no time of its own: `tidemark run`, the test kit, the
 * simulation and a task manager's threads all run this class, with different ports.
 */
export class Slot implements SlotHost {
  readonly settings: JobSettings;
  readonly clock: Clock;
  readonly pulse: Int32Array;
  stalledMs = 0;
  paused = false;
  private phase: 'new' | 'opening' | 'open' | 'running' | 'stopped' = 'new';
  private readonly links: Links;
  private readonly wiring: Wiring;
  private readonly checkpoints: SlotCheckpoints;
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly abort = new AbortController();
  private readonly commands: SlotCommand[] = [];
  private readonly notices = new Set<string>();
  private opening: Promise<void> = Promise.resolve();
  private closing: Promise<void> | undefined = undefined;
  private turnIsDue = false;
  private saidChanged = false;
  private saidFinished = false;

  constructor(
    private readonly graph: JobGraph,
    readonly assignment: SlotAssignment,
    readonly ports: SlotPorts,
  ) {
    this.settings = graph.plan.settings;
    this.clock = ports.clock;
    this.pulse = ports.pulse ?? new Int32Array(2);
    this.pulse[1] = -1;
    this.indexes = new Map(graph.nodes.map(({ id }, index) => [id, index]));
    this.links = new Links(assignment.subtask, assignment.parallelism, ports.transport);
    this.wiring = new Wiring(graph, this, this.links);
    this.checkpoints = new SlotCheckpoints(this, graph.plan, this.wiring.tasks, (event) =>
      this.report(event),
    );
  }

  /** Whether an async call or a sink of the job's own has yet to answer. */
  get awaitsCalls(): boolean {
    return this.wiring.tasks.some(
      (task) =>
        (task instanceof GateTask && task.head.waiting) || task.sinks.some((sink) => sink.holdsBarrier),
    );
  }

  start(): void {
    if (this.phase !== 'new') return;
    this.phase = 'opening';
    this.opening = this.open().catch((error: unknown) => this.fail(error));
  }

  handle(command: SlotCommand): void {
    if (this.phase === 'stopped') return;
    this.commands.push(command);
    this.wake();
  }

  receive(fromSubtask: number, message: Uint8Array): void {
    try {
      if (this.phase !== 'stopped') this.links.receive(fromSubtask, message);
    } catch (error) {
      this.fail(error);
    }
  }

  status(): SlotStatus {
    const parts = this.parts();
    const nodes = this.graph.nodes.map(({ id }) => {
      const { busyMs, backpressuredMs } = this.wiring.taskOf.get(id)!;
      return assembleStatus(id, [
        { busyMs, backpressuredMs },
        ...parts.filter(({ node }) => node === id).map((part) => part.status?.() ?? {}),
      ]);
    });
    return { subtask: this.assignment.subtask, at: this.clock.now(), nodes };
  }

  inspect(request: InspectRequest): InspectPage {
    const operator = this.wiring.keyedOperators.get(request.node);
    if (!operator)
      throw new JobError(
        `"${request.node}" keeps no keyed state. Steps that do: ${[...this.wiring.keyedOperators.keys()].join(', ') || 'none'}.`,
      );
    return this.phase === 'running' ? operator.inspect(request) : { keys: [] };
  }

  /** Stops at once and commits nothing. It never rejects. */
  close(): Promise<void> {
    this.phase = 'stopped';
    this.abort.abort();
    return (this.closing ??= this.opening.then(async () => {
      const closed = this.parts().map(async (part) => {
        try {
          await part.close?.();
        } catch (error) {
          this.ports.report({
            type: 'log',
            level: 'warn',
            node: part.node,
            message: `It could not be closed: ${messageOf(error)}`,
          });
        }
      });
      await Promise.all(closed);
    }));
  }

  wake(): void {
    if (this.turnIsDue || (this.phase !== 'running' && this.phase !== 'open')) return;
    this.turnIsDue = true;
    this.clock.defer(this.turn);
  }

  changed(): void {
    if (this.saidChanged) return;
    this.saidChanged = true;
    this.report({ type: 'changed' });
  }

  fail(error: unknown): void {
    this.report({ type: 'failed', error });
    this.phase = 'stopped';
    this.abort.abort();
  }

  indexOf(node: string): number {
    return this.indexes.get(node)!;
  }

  checkpointAfter(checkpoint: number): Promise<void> {
    return this.checkpoints.after(checkpoint);
  }

  connectorContext(node: string): ConnectorContext {
    const { jobId, attempt, subtask, parallelism } = this.assignment;
    return {
      jobId,
      attempt,
      subtask,
      parallelism,
      node,
      jobName: this.graph.plan.name,
      clock: this.clock,
      topics: this.ports.topics,
      signal: this.abort.signal,
      log: (level, message) => this.report({ type: 'log', level, node, message }),
      print: (message) => this.report({ type: 'log', level: 'print', node, message }),
      notice: (message) => {
        if (this.notices.has(`${node}.${message}`) || this.notices.size >= MAX_NOTICES) return;
        this.notices.add(`${node}.${message}`);
        this.report({ type: 'log', level: 'notice', node, message });
      },
    };
  }

  private async open(): Promise<void> {
    checkSnapshots(this.assignment.restore?.snapshots ?? []);
    const restored = this.graph.plan.nodes.map((node) => new RestoredNode(node, this.assignment));
    // Every part is waited for, even after one has failed, so that none opens after the slot has closed.
    const opened = this.parts().map(async (part) => {
      try {
        await part.open?.(restored[this.indexOf(part.node)]!);
      } catch (error) {
        this.fail(NodeError.of(part.node, error));
      }
    });
    await Promise.all(opened);
    if (this.phase !== 'opening') return;
    this.phase = 'open';
    this.wake();
  }

  private readonly turn = (): void => {
    this.turnIsDue = false;
    if (this.phase === 'stopped') return;
    const { pulse, clock } = this;
    const { tasks } = this.wiring;
    const began = clock.now();
    let now = began;
    let node: string | undefined;
    try {
      if (this.phase === 'open') this.begin();
      for (const command of this.commands.splice(0)) this.obey(command);
      for (const task of tasks) {
        pulse[1] = this.indexOf((node = task.node));
        task.hasMore = task.turn();
        if (task.hasMore) this.wake();
        task.busyMs += Math.max(0, -now + (now = clock.now()));
      }
    } catch (error) {
      this.fail(node === undefined ? error : NodeError.of(node, error));
    }
    pulse[1] = -1;
    this.stalledMs += Math.max(0, now - began - ORDINARY_TURN_MS);
    if (this.saidFinished || !tasks.every((task) => task.ended)) return;
    this.saidFinished = true;
    this.changed();
    this.report({ type: 'finished' });
  };

  private begin(): void {
    this.phase = 'running';
    this.report({ type: 'running' });
    this.changed();
    for (const task of this.wiring.tasks) task.begin();
  }

  private obey(command: SlotCommand): void {
    switch (command.type) {
      case 'checkpoint':
        if (!this.checkpoints.start(command.checkpoint)) return;
        this.saidChanged = false;
        this.paused = command.pause ?? false;
        return;
      case 'commit':
        return void this.checkpoints.commit(command.checkpoint).catch((error: unknown) => this.fail(error));
      case 'drain':
        for (const task of this.wiring.tasks) if (task instanceof SourceTask) task.drain(command.ends);
    }
  }

  private parts(): Part[] {
    return this.wiring.tasks.flatMap((task) => task.parts);
  }

  private report(event: SlotEvent): void {
    if (this.phase !== 'stopped') this.ports.report(event);
  }
}

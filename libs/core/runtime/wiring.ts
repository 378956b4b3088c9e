import { EdgeWriter } from '../exchange/edge-writer.js';
import { KeyedWriter } from '../exchange/keyed-writer.js';
import type { Links } from '../exchange/links.js';
import { Traffic } from '../exchange/traffic.js';
import type { Edge, GraphNode, JobGraph } from '../graph/graph.js';
import { isSplittable } from '../graph/window-planner.js';
import { slicerOf, windowTiming } from '../graph/window-timing.js';
import { createHead, createStep, needsOwnTask } from '../operators/create.js';
import { headOf } from '../operators/head.js';
import { KeyedOperator } from '../operators/keyed-operator.js';
import { Ledger } from '../operators/ledger.js';
import { Outlet, type Input } from '../operators/outlet.js';
import { watermarks } from '../time/watermarks.js';
import { AlignmentGroup } from './alignment.js';
import { GateTask } from './gate-task.js';
import type { SlotHost } from './host.js';
import { SourceTask } from './source-task.js';
import type { Task } from './task.js';

/** Builds one subtask of a graph. A node with one forward input is chained to it, and any other starts a task. */
export class Wiring {
  readonly tasks: Task[] = [];
  readonly taskOf = new Map<string, Task>();
  readonly keyedOperators = new Map<string, KeyedOperator>();
  private readonly groups = new Map<string, AlignmentGroup>();
  private readonly outputs = new Map<GraphNode, Map<string | undefined, Input[]>>();
  private edges = 0;

  constructor(
    private readonly graph: JobGraph,
    private readonly slot: SlotHost,
    private readonly links: Links,
  ) {
    // In batch mode no watermark is made but the final one, so nothing can be late.
    const quiet = (node: GraphNode): GraphNode['spec'] =>
      'watermarks' in node.spec && slot.settings.mode === 'batch'
        ? { ...node.spec, watermarks: watermarks.none().settings }
        : node.spec;
    for (const node of graph.nodes) {
      this.outputs.set(node, new Map());
      this.taskOf.set(
        node.id,
        isChained(node) ? this.taskOf.get(node.inputs[0]!.from.id)! : this.startTask(node.id, quiet(node)),
      );
    }
    // From the sinks backwards, so that a node's outputs exist when it is made.
    for (const node of graph.nodes.toReversed()) this.build(node, quiet(node));
  }

  private startTask(id: string, spec: GraphNode['spec']): Task {
    const task =
      spec.type === 'source'
        ? new SourceTask(id, this.slot, spec, this.group(spec.watermarks.alignment?.group))
        : new GateTask(id, this.slot, this.links);
    this.tasks.push(task);
    return task;
  }

  private build(node: GraphNode, spec: GraphNode['spec']): void {
    const task = this.taskOf.get(node.id)!;
    const outlet = new Outlet(new Ledger(node, task), this.outputs.get(node)!);
    task.parts.push(outlet.ledger, outlet);
    if (spec.type === 'source') return (task as SourceTask).attach(outlet);
    if (isChained(node)) return this.connect(node.inputs[0]!, createStep(spec, outlet, task));

    const operator = this.graph.plan.nodes[this.slot.indexOf(node.id)]!.window?.operator;
    const gateTask = task as GateTask;
    if (needsOwnTask(spec)) {
      const head = createHead(spec, outlet, operator);
      task.parts.push((gateTask.head = head));
      if (head instanceof KeyedOperator) this.keyedOperators.set(node.id, head);
    } else {
      gateTask.head = headOf(createStep(spec, outlet, task));
    }
    node.inputs.forEach((edge, index) => this.exchange(node, edge, index, gateTask, operator === 'sliced'));
  }

  private exchange(node: GraphNode, edge: Edge, index: number, receiver: GateTask, sliced: boolean): void {
    const { links } = this;
    const number = this.edges++;
    const peers =
      edge.partitioning === 'forward'
        ? [links.subtask]
        : Array.from({ length: links.parallelism }, (_, subtask) => subtask);
    const sender = this.taskOf.get(edge.from.id)!;
    receiver.gate.connect(edge.from.id, number, edge.input, peers, () => sender.hasMore);

    const ledger = new Ledger(node, sender, `account-${index}`);
    let writer: EdgeWriter;
    if (edge.keyOf) {
      const { spec } = node;
      const traffic = new Traffic(
        node.id,
        `disorder-${index}`,
        this.slot.clock,
        windowTiming(spec, edge, this.slot.settings),
      );
      const combine =
        sliced && spec.type === 'window' && isSplittable(spec)
          ? { columns: spec.columns!, slicer: slicerOf(spec)! }
          : undefined;
      writer = new KeyedWriter(ledger, links, number, peers, edge.keyOf, traffic, combine);
      sender.parts.push(traffic);
    } else {
      writer = new EdgeWriter(ledger, links, number, peers);
    }
    sender.parts.push(ledger);
    sender.writers.push(writer);
    this.connect(edge, writer);
  }

  private connect({ from, output }: Edge, input: Input): void {
    const outputs = this.outputs.get(from)!;
    outputs.set(output, [input, ...(outputs.get(output) ?? [])]);
  }

  private group(name: string | undefined): AlignmentGroup | undefined {
    if (name === undefined) return undefined;
    if (!this.groups.has(name))
      this.groups.set(name, new AlignmentGroup(this.groups.size, this.links, () => this.slot.wake()));
    return this.groups.get(name);
  }
}

function isChained({ inputs, spec }: GraphNode): boolean {
  return inputs.length === 1 && inputs[0]!.partitioning === 'forward' && !needsOwnTask(spec);
}

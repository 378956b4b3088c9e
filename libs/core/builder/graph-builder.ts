import { JobError } from '../errors.js';
import type { Edge, GraphNode, NodeSpec } from '../graph/graph.js';
import type { JobSettings } from '../graph/plan.js';

/** One output that a stream reads. A union is no step: it is a stream with several of these. */
export type Tap = Omit<Edge, 'input'>;

/** Collects a job's nodes while its definition runs. */
export class GraphBuilder {
  readonly nodes: GraphNode[] = [];
  private readonly taps = new WeakMap<object, readonly Tap[]>();

  constructor(readonly settings: JobSettings) {}

  /** Adds a node that reads one list of taps for each of its inputs. Its id is empty until `finish`. */
  add(spec: NodeSpec, ...inputs: (readonly Tap[])[]): GraphNode {
    const edges = inputs.flatMap((taps, input) => taps.map((tap) => ({ ...tap, input: input as 0 | 1 })));
    const node = { id: '', onError: undefined, spec, inputs: edges };
    this.nodes.push(node);
    return node;
  }

  register<S extends object>(stream: S, taps: readonly Tap[]): S {
    this.taps.set(stream, taps);
    return stream;
  }

  tapsOf(stream: object): readonly Tap[] {
    const taps = this.taps.get(stream);
    if (!taps)
      throw new JobError('Only streams of the same job can be combined. Connect two jobs by a topic.');
    return taps;
  }

  /** Numbers the unnamed nodes by type, so that adding a filter changes no window's id. */
  finish(): GraphNode[] {
    const taken = new Set(this.nodes.map((node) => node.id));
    for (const node of this.nodes) {
      for (let number = 1; node.id === ''; number++) {
        if (!taken.has(`${node.spec.type}-${number}`)) node.id = `${node.spec.type}-${number}`;
      }
      taken.add(node.id);
    }
    return this.nodes;
  }
}

export function keyed(taps: readonly Tap[], keyOf: (record: never) => unknown): Tap[] {
  requireFunction(keyOf, 'keyBy');
  return taps.map((tap) => ({ ...tap, partitioning: 'hash', keyOf: keyOf as Tap['keyOf'] }));
}

/** Sends the whole stream to one subtask. */
export function gathered(taps: readonly Tap[]): Tap[] {
  return keyed(taps, () => '');
}

/** A step that returned a promise would lose its errors and its place among the watermarks. */
export function requireFunction<F>(given: F, method: string): F {
  if (typeof given !== 'function')
    throw new JobError(`${method} needs a function, but got ${given === null ? 'null' : typeof given}.`);
  if (given.constructor.name.startsWith('Async')) {
    throw new JobError(
      `${method} cannot wait, but was given an async function. Make the call in orderedWait or unorderedWait.`,
    );
  }
  return given;
}

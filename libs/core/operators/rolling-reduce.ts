import type { ProcessSpec } from '../graph/graph.js';
import { state } from '../state/descriptors.js';

/** A rolling reduce is a keyed process function with one piece of state. */
export function rollingReduce(reduce: (soFar: unknown, value: unknown) => unknown): ProcessSpec {
  const reduced = state.reducing('reduced', reduce);
  const processElement: ProcessSpec['elements'][number] = (value, context, out) => {
    const soFar = context.getState(reduced);
    soFar.add(value);
    out.collect(soFar.get());
  };
  return { type: 'process', keyed: true, elements: [processElement] };
}

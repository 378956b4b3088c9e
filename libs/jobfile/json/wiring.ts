import { mistakeAt, suggestion, type Mistake, type Path } from './mistakes.js';
import { member } from './shape-mistakes.js';

const LATE = '.late';

/** What an `input` names. */
export function inputOf(input: string): { id: string; late: boolean } {
  return input.endsWith(LATE) ? { id: input.slice(0, -LATE.length), late: true } : { id: input, late: false };
}

/**
 * Checks how nodes refer to each other, also where they have other mistakes. `order` has their indexes, each after
 * those of its inputs.
 */
export function checkWiring(nodes: readonly unknown[]): { order: number[]; mistakes: Mistake[] } {
  const mistakes: Mistake[] = [];
  const types = nodes.map((node) => member(node, 'type'));
  const indexes = new Map<string, number>();
  nodes.forEach((node, index) => {
    const id = member(node, 'id');
    if (typeof id !== 'string') return;
    if (!indexes.has(id)) indexes.set(id, index);
    else
      mistakes.push(
        mistakeAt(
          ['nodes', index, 'id'],
          `nodes[${indexes.get(id)}] also has the id "${id}". Give each its own.`,
        ),
      );
  });
  const readable = [...indexes].flatMap(([id, index]) =>
    types[index] === 'sink' ? [] : types[index] === 'window' ? [id, id + LATE] : [id],
  );

  const order = new Set<number>();
  const visiting = new Set<number>();
  const visit = (index: number): void => {
    if (order.has(index)) return;
    visiting.add(index);
    for (const [path, input] of inputsOf(nodes[index])) {
      const refuse = (message: string): void =>
        void mistakes.push(mistakeAt(['nodes', index, ...path], message));
      const { id, late } = inputOf(input);
      const from = indexes.get(id);
      if (from === undefined)
        refuse(`There is no node "${id.slice(0, 100)}". ${suggestion(input, readable)}`);
      else if (types[from] === 'sink') refuse(`"${id}" is a sink, and gives nothing to read.`);
      else if (late && types[from] !== 'window') refuse(`"${id}" is no window, so it has no late events.`);
      else if (late && member(nodes[from], 'discardLate') === true)
        refuse(`"${id}" discards its late events.`);
      else if (visiting.has(from))
        refuse(`Reading "${id}" makes a cycle: the node would read its own output.`);
      else visit(from);
    }
    visiting.delete(index);
    order.add(index);
  };
  nodes.forEach((_, index) => visit(index));

  // A node of an unknown type may have been meant as either.
  if (
    types.every((type) =>
      /^(source|filter|map|union|window|sink)$/.test(typeof type === 'string' ? type : ''),
    )
  )
    for (const type of ['source', 'sink'])
      if (!types.includes(type))
        mistakes.push(mistakeAt(['nodes'], `The job has no ${type}. Add a node with "type": "${type}".`));
  return { order: [...order], mistakes };
}

function inputsOf(node: unknown): [Path, string][] {
  const inputs = member(node, 'inputs');
  const named: [Path, unknown][] = Array.isArray(inputs)
    ? inputs.map((input: unknown, index) => [['inputs', index], input])
    : [[['input'], member(node, 'input')]];
  return named.filter((entry): entry is [Path, string] => typeof entry[1] === 'string');
}

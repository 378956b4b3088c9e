import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { Mistake } from '../api/answers.js';

/** A mistake with its place in the text. */
export interface Mark extends Mistake {
  from: number;
  to: number;
}

const SYNTAX_MESSAGES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  CommaExpected: 'A comma is missing before this.',
  ColonExpected: 'A colon is missing before this.',
  ValueExpected: 'A value is missing here, or there is a comma too many.',
  PropertyNameExpected: 'A name in double quotes is missing here, or there is a comma too many.',
  CloseBraceExpected: 'A } is missing.',
  CloseBracketExpected: 'A ] is missing.',
  UnexpectedEndOfString: 'This text has no closing quote.',
  InvalidCommentToken: 'JSON has no comments.',
};

/** The first place at which the text is not JSON. Later ones mostly follow from it. */
export function syntaxMistake(text: string): Mark | undefined {
  const errors: ParseError[] = [];
  parseTree(text, errors, { disallowComments: true });
  if (!errors[0]) return undefined;
  const { error, offset, length } = errors[0];
  return {
    path: `line ${text.slice(0, offset).split('\n').length}`,
    message:
      SYNTAX_MESSAGES[printParseErrorCode(error)] ?? 'This is not JSON. Names and text go in double quotes.',
    from: offset,
    to: offset + length,
  };
}

/** Finds a path such as `nodes[1].window.size` in the text. What is missing is marked on what should hold it. */
export function locate(text: string, mistake: Mistake): Mark {
  const leadsThere = (path: string): boolean =>
    mistake.path.startsWith(path) && /^($|[.[])/.test(mistake.path.slice(path.length));

  // A name may itself hold a dot, so paths are written out and compared, not taken apart.
  const descend = (node: Node, path: string, name?: Node): Mark => {
    for (const [index, child] of (node.children ?? []).entries()) {
      const [key, value] = child.type === 'property' ? (child.children ?? []) : [undefined, child];
      const next = key ? `${path}${path && '.'}${String(key.value)}` : `${path}[${index}]`;
      if (value && leadsThere(next)) return descend(value, next, key);
    }
    const from = (name ?? node).offset;
    const to = !node.children ? node.offset + node.length : from + (name?.length ?? 1);
    return { ...mistake, from, to };
  };
  const root = parseTree(text);
  return root ? descend(root, '') : { ...mistake, from: 0, to: 0 };
}

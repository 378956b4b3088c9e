import {
  type Completion,
  type CompletionSource,
  insertCompletionText,
  startCompletion,
} from '@codemirror/autocomplete';
import type { Suggestions } from './suggestions.js';

/** Offers names and values, and writes each with its quotes, whether or not those were typed. */
export function completionSource(
  suggestAt: (text: string, offset: number) => Suggestions | undefined,
): CompletionSource {
  return (context) => {
    const { state, pos, explicit } = context;
    const line = state.doc.lineAt(pos);
    const [before, after] = [line.text.slice(0, pos - line.from), line.text.slice(pos - line.from)];
    // What is left of the line once its closed strings are taken out tells whether one is open.
    const open = /^(?:[^"]|"(?:[^"\\]|\\.)*")*"((?:[^"\\]|\\.)*)$/.exec(before)?.[1];
    const typed = open ?? /\w*$/.exec(before)![0];
    if (open === undefined && (/[",]$/.test(before) || (typed === '' && !explicit))) return null;
    const rest = (open === undefined ? /^\w*/ : /^(?:[^",:{}[\]]*")?/).exec(after)![0];

    // A word without quotes is no JSON, so the suggestions are for the text with those added.
    const start = pos - typed.length - (open === undefined ? 0 : 1);
    const text = `${state.sliceDoc(0, start)}"${typed}"${state.sliceDoc(pos + rest.length)}`;
    const suggestions = suggestAt(text, start + 1);
    if (!suggestions?.options.length) return null;
    const colon = suggestions.kind === 'name' && !/^\s*:/.test(after.slice(rest.length)) ? ': ' : '';

    const options = suggestions.options.map(({ value, description }): Completion => ({
      label: String(value),
      info: description,
      apply: (view, _completion, _from, to) => {
        view.dispatch(
          insertCompletionText(view.state, JSON.stringify(value) + colon, start, to + rest.length),
        );
        if (colon) startCompletion(view);
      },
    }));
    // A list that is asked for again at each letter ignores a click until the answer is there.
    return { from: pos - typed.length, options, validFor: open === undefined ? /^\w*$/ : /^[^"\\]*$/ };
  };
}

import { autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { json } from '@codemirror/lang-json';
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { EditorView, keymap, lineNumbers, tooltips } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import { api } from '../api/client.js';
import { styleNonce } from '../theme/style-nonce.js';
import { completionSource } from './completion.js';
import type { Mark } from './job-text.js';
import { type Schema, suggest } from './suggestions.js';
import './editor.css';

interface EditorProps {
  text: string;
  /** Mistakes in exactly this text. While there is no verdict on it, the old marks move along with the edits. */
  marks: Mark[] | undefined;
  onChange(text: string): void;
}

const COLOURS = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--sea)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--violet)' },
]);

export function CodeEditor({ text, marks, onChange }: EditorProps): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const schema = api.useQuery(
    'get',
    '/api/v1/schemas/job',
    {},
    { staleTime: Infinity, refetchInterval: ({ state }) => !state.data && 1000 },
  ).data as Schema | undefined;
  const topics = api.useQuery('get', '/api/v1/topics', {}, { refetchInterval: 10_000 }).data?.topics ?? [];

  /** What has been typed and has not yet come back as `text`. That lags, and must not undo the keys pressed since. */
  const unechoed = useRef<string[]>([]);
  const changed = useEffectEvent((typed: string) => {
    unechoed.current.push(typed);
    onChange(typed);
  });
  const suggestAt = useEffectEvent(
    (whole: string, offset: number) =>
      schema &&
      suggest(
        schema,
        whole,
        offset,
        topics.map(({ name }) => name),
      ),
  );

  useEffect(() => {
    const editor = new EditorView({
      parent: holder.current!,
      extensions: [
        EditorView.cspNonce.of(styleNonce),
        EditorView.contentAttributes.of({ 'aria-label': 'The job, in JSON', tabindex: '0' }),
        EditorView.updateListener.of((update) => update.docChanged && changed(update.state.doc.toString())),
        // Tab is left to move the focus, so that the keyboard can leave the editor.
        keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
        [lineNumbers(), history(), json(), syntaxHighlighting(COLOURS), tooltips({ position: 'fixed' })],
        [bracketMatching(), closeBrackets(), indentOnInput()],
        autocompletion({
          icons: false,
          override: [completionSource((whole, offset) => suggestAt(whole, offset))],
        }),
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, []);

  useEffect(() => {
    const editor = view.current!;
    const echo = unechoed.current.lastIndexOf(text);
    unechoed.current.splice(0, echo < 0 ? Infinity : echo);
    if (editor.state.doc.toString() !== text) {
      if (echo >= 0) return;
      editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert: text } });
    }
    if (marks)
      editor.dispatch(
        setDiagnostics(
          editor.state,
          marks.map(({ from, to, message }) => ({ from, to, message, severity: 'error' })),
        ),
      );
  }, [text, marks]);

  return <div ref={holder} className="code-editor" />;
}

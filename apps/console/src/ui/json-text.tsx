import { type ReactNode, useState } from 'react';
import './json-text.css';

const SHORT = 160;
/** An event may be megabytes long, and laying out that much text would freeze the page. */
const LONGEST = 50_000;

export function toText(value: unknown, indent?: number): string {
  return typeof value === 'string' ? value : (JSON.stringify(value, null, indent) ?? '');
}

/** A value of the user's, as text. A long one is cut short until it is asked for. */
export function JsonText({ value }: { value: unknown }): ReactNode {
  const [whole, setWhole] = useState(false);
  const text = toText(value, whole ? 2 : undefined);
  const limit = whole ? LONGEST : SHORT;
  return (
    <code className="json-text">
      {text.length > limit ? `${text.slice(0, limit)}…` : text}
      {(whole || text.length > SHORT) && (
        <button type="button" aria-expanded={whole} onClick={() => setWhole(!whole)}>
          {whole ? 'less' : 'more'}
        </button>
      )}
    </code>
  );
}

import type { ReactNode } from 'react';
import { useTimes } from '../format/zone.js';
import { WHOLE_EVENT } from '../topics/event-columns.js';
import { JsonText, toText } from '../ui/json-text.js';
import { NONE, Tag } from '../ui/signals.js';
import type { Column } from '../ui/table.js';
import { fieldOf, valueFields, windowOf } from './rows.js';

type ResultColumn = Column<{ value: unknown }>;

const digits = new Intl.NumberFormat('en', {
  maximumSignificantDigits: 8,
  maximumFractionDigits: 0,
  roundingPriority: 'morePrecision',
});

/** A column for each field that the rows have, with a window's bounds as one. */
export function resultColumns(events: readonly { value: unknown }[]): ResultColumn[] {
  const rows = events.map(({ value }) => value);
  const fields = valueFields(rows);
  if (!fields) return [WHOLE_EVENT];
  const values = fields.map((name): ResultColumn => {
    const numeric = rows.every((row) => typeof (fieldOf(row, name) ?? 0) === 'number');
    return {
      title: name,
      kind: numeric ? 'number' : 'wide',
      cell: ({ value }) => cellOf(fieldOf(value, name)),
    };
  });
  if (!rows.every(windowOf)) return values;
  const key: ResultColumn = {
    title: 'Key',
    kind: 'wide',
    cell: ({ value }) => <JsonText value={fieldOf(value, 'key')} />,
  };
  return [
    { title: 'Window', cell: ({ value }) => <WindowBounds row={value} /> },
    ...(rows.some((row) => fieldOf(row, 'key') !== undefined) ? [key] : []),
    ...values,
    { title: 'Timing', minor: true, cell: ({ value }) => timingOf(toText(fieldOf(value, 'timing'))) },
  ];
}

function cellOf(value: unknown): ReactNode {
  if (value == null) return NONE;
  return typeof value === 'number' ? (
    <span title={String(value)}>{digits.format(value)}</span>
  ) : (
    <JsonText value={value} />
  );
}

function timingOf(timing: string): ReactNode {
  if (timing === 'on-time') return <span className="muted">on time</span>;
  return timing && <Tag tone={timing === 'late' ? 'warn' : 'info'}>{timing}</Tag>;
}

function WindowBounds({ row }: { row: unknown }): ReactNode {
  const { start, end } = windowOf(row)!;
  return <time>{useTimes().range(start, end)}</time>;
}

import type { TopicEvent } from '../api/answers.js';
import { Time } from '../format/zone.js';
import { fieldOf } from '../results/rows.js';
import { JsonText, toText } from '../ui/json-text.js';
import type { Column } from '../ui/table.js';

export const STORED_AT: Column<TopicEvent> = {
  title: 'Stored',
  minor: true,
  cell: ({ appendedAt }) => <Time at={appendedAt} />,
};

export const WHOLE_EVENT: Column<{ value: unknown }> = {
  title: 'Event',
  kind: 'wide',
  cell: ({ value }) => <JsonText value={value} />,
};

export const DEAD_LETTER_COLUMNS: Column<{ value: unknown }>[] = [
  { title: 'Step', minor: true, cell: ({ value }) => toText(fieldOf(value, 'node')) },
  { title: 'Reason', kind: 'wide', cell: ({ value }) => toText(fieldOf(value, 'reason')) },
  {
    title: 'Record',
    kind: 'wide',
    cell: ({ value }) => <JsonText value={fieldOf(value, 'raw') ?? fieldOf(value, 'value')} />,
  },
  {
    title: 'Position',
    minor: true,
    cell: ({ value }) => <span className="muted">{positionText(fieldOf(value, 'position'))}</span>,
  },
];

/** `{ "partition": 0, "offset": 7 }` reads as `partition 0, offset 7`. */
function positionText(position: unknown): string {
  if (typeof position !== 'object' || position === null) return toText(position);
  return Object.entries(position)
    .map(([name, value]) => `${name} ${toText(value)}`)
    .join(', ');
}

import type { ReactNode } from 'react';
import { api } from '../api/client.js';
import { TimeChart } from '../charts/time-chart.js';
import { formatBrief, formatCount } from '../format/quantities.js';
import { toText } from '../ui/json-text.js';
import { Panel } from '../ui/panel.js';
import { Picker } from '../ui/picker.js';
import { useChoice } from '../ui/use-choice.js';
import { linesOf, numberFields } from './rows.js';

const COLOURS = ['--water', '--violet', '--sand', '--good', '--bad', '--muted'];
const CHARTED_ROWS = 500;

/** Shows nothing unless the topic holds windows with a number. */
export function ResultsChart({ topic }: { topic: string }): ReactNode {
  const page = api.useQuery(
    'get',
    '/api/v1/topics/{name}/events',
    { params: { path: { name: topic }, query: { order: 'newest', limit: CHARTED_ROWS } } },
    { refetchInterval: 2000 },
  ).data;
  const rows = page?.events.map(({ value }) => value).reverse() ?? [];
  const fields = numberFields(rows);
  const [field, setField] = useChoice('field', fields);
  if (fields.length === 0) return null;

  const { at, lines, keys } = linesOf(rows, field, COLOURS.length);
  const which = keys > lines.length ? `, for the ${lines.length} greatest of ${formatCount(keys)} keys` : '';
  return (
    <Panel
      title={`${field} by window`}
      about={`From the latest ${formatCount(rows.length)} results${which}.`}
      controls={<Picker label="Field" options={fields} value={field} onChange={setField} />}
    >
      <TimeChart
        label={`${field} against the end of each window`}
        at={at}
        height={240}
        format={formatBrief}
        series={lines.map(({ key, values }, i) => ({
          label: toText(key ?? field),
          colour: COLOURS[i]!,
          values,
        }))}
      />
    </Panel>
  );
}

import { SegmentedControl } from '@mantine/core';
import { keepPreviousData } from '@tanstack/react-query';
import { ChartLine } from 'lucide-react';
import type { ReactNode } from 'react';
import type { History, JobDetail } from '../../api/answers.js';
import { api } from '../../api/client.js';
import { type Series, TimeChart } from '../../charts/time-chart.js';
import { formatBrief, formatSpan } from '../../format/quantities.js';
import { Panel } from '../../ui/panel.js';
import { Empty, Loaded } from '../../ui/states.js';
import { useChoice } from '../../ui/use-choice.js';

const RANGES = ['5m', '15m', '1h', '6h', '1d', '7d'] as const;

export default function MetricsTab({ job }: { job: JobDetail }): ReactNode {
  const [range, setRange] = useChoice('range', RANGES);
  const query = api.useQuery(
    'get',
    '/api/v1/jobs/{id}/history',
    { params: { path: { id: job.id }, query: { range } } },
    { refetchInterval: 2000, placeholderData: keepPreviousData },
  );
  const born = Date.parse(job.createdAt);
  const picker = (
    <SegmentedControl aria-label="How far back" data={[...RANGES]} value={range} onChange={setRange} />
  );
  return (
    <Loaded query={query}>
      {(history) => (
        <Charts
          history={{ ...history, from: Math.max(history.from, Math.min(born, history.to - 30_000)) }}
          picker={picker}
        />
      )}
    </Loaded>
  );
}

function Charts({
  history: { from, to, stepMs, points },
  picker,
}: {
  history: History;
  picker: ReactNode;
}): ReactNode {
  // A missed report is no gap. A time in which the job did not run is one, and breaks the lines.
  const gapMs = Math.max(3 * stepMs, 15_000);
  const steps = points.flatMap((point, i) =>
    i > 0 && point.at - points[i - 1]!.at > gapMs ? [{ at: point.at - 1 }, point] : [point],
  );
  const shared = { at: steps.map(({ at }) => at), extent: [from, to] as const };
  const series = (label: string, colour: string, name: keyof History['points'][number]): Series => ({
    label,
    colour,
    values: steps.map((step) => (step as Partial<History['points'][number]>)[name] ?? null),
  });

  return (
    <>
      <Panel
        title="Throughput"
        about="Events a second, read by the sources and written by the sinks."
        controls={picker}
      >
        {points.length === 0 ? (
          <Empty icon={ChartLine} title="The job has not run in this time" />
        ) : (
          <TimeChart
            {...shared}
            label="Throughput over time"
            format={formatBrief}
            series={[series('Read', '--water', 'in'), series('Written', '--violet', 'out')]}
          />
        )}
      </Panel>
      {points.length > 0 && (
        <div className="columns">
          <Panel title="Watermark lag" about="How far event time is behind the clock.">
            <TimeChart
              {...shared}
              label="Watermark lag over time"
              format={formatSpan}
              series={[series('Lag', '--water', 'lagMs')]}
            />
          </Panel>
          <Panel title="Late and rejected events" about="Events a second that were set aside.">
            <TimeChart
              {...shared}
              label="Late and rejected events over time"
              format={formatBrief}
              series={[series('Late', '--bad', 'late'), series('Rejected', '--sand', 'rejected')]}
            />
          </Panel>
        </div>
      )}
    </>
  );
}

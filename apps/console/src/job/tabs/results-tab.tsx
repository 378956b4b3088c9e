import { LogOut } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { JobDetail } from '../../api/answers.js';
import { resultColumns } from '../../results/result-columns.js';
import { ResultsChart } from '../../results/results-chart.js';
import { EventsPanel } from '../../topics/events-panel.js';
import { topicPath } from '../../topics/topic-path.js';
import { Picker } from '../../ui/picker.js';
import { Empty } from '../../ui/states.js';
import { useChoice } from '../../ui/use-choice.js';
import { topicsOf } from '../job-topics.js';

export default function ResultsTab({ job }: { job: JobDetail }): ReactNode {
  const topics = topicsOf(job.plan, 'results');
  const [topic, setTopic] = useChoice('topic', topics);
  if (topics.length === 0) {
    const sinks = job.plan.nodes.filter(({ type }) => type === 'sink').map(({ description }) => description);
    return (
      <Empty icon={LogOut} title="This job writes its results to no topic">
        {sinks.length > 0 && `They go to: ${sinks.join(', ')}. `}
        Add a topic as a sink to see them here. What it prints is in its{' '}
        <Link href={`/jobs/${job.id}/logs?kind=print`}>logs</Link>.
      </Empty>
    );
  }
  return (
    <Fragment key={topic}>
      <ResultsChart topic={topic} />
      <EventsPanel
        topic={topic}
        title="Results"
        noun="result"
        about={
          <>
            From the topic <Link href={topicPath(topic)}>{topic}</Link>.
          </>
        }
        controls={<Picker label="Topic" options={topics} value={topic} onChange={setTopic} />}
        columns={resultColumns}
        whenEmpty="A result appears once its window has fired and the next checkpoint is complete."
      />
    </Fragment>
  );
}

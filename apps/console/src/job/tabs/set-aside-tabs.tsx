import type { ReactNode } from 'react';
import { deadLetterTopic, lateTopic } from '#core/connector/topic-names.js';
import { formatDuration } from '#core/time/duration.js';
import type { JobDetail } from '../../api/answers.js';
import { DEAD_LETTER_COLUMNS, STORED_AT, WHOLE_EVENT } from '../../topics/event-columns.js';
import { EventsPanel } from '../../topics/events-panel.js';
import { Picker } from '../../ui/picker.js';
import { useChoice } from '../../ui/use-choice.js';
import { topicsOf } from '../job-topics.js';

export function LateEventsTab({ job: { name, plan } }: { job: JobDetail }): ReactNode {
  const topics = [...topicsOf(plan, 'late'), lateTopic(name)];
  const [topic, setTopic] = useChoice('topic', topics);
  const [delayMs, ...others] = new Set(plan.nodes.flatMap((node) => node.watermarks?.delayMs ?? []));
  const delay =
    delayMs === undefined || others.length > 0
      ? 'A longer delay'
      : `A delay longer than ${formatDuration(delayMs)}`;
  return (
    <EventsPanel
      key={topic}
      topic={topic}
      title="Late events"
      noun="late event"
      about={`Each arrived after the watermark had closed its window, and was not counted. ${delay}, or an allowed lateness, keeps more.`}
      controls={<Picker label="Topic" options={topics} value={topic} onChange={setTopic} />}
      columns={() => [STORED_AT, WHOLE_EVENT]}
      whenEmpty={`Any that the job does not route or discard itself are kept in the topic ${lateTopic(name)}.`}
    />
  );
}

export function DeadLettersTab({ job: { name } }: { job: JobDetail }): ReactNode {
  return (
    <EventsPanel
      topic={deadLetterTopic(name)}
      title="Dead letters"
      noun="dead letter"
      about="Records that the job could not use, each with the reason. The job went on without them."
      columns={() => [STORED_AT, ...DEAD_LETTER_COLUMNS]}
      whenEmpty={`Any that come are kept in the topic ${deadLetterTopic(name)}.`}
    />
  );
}

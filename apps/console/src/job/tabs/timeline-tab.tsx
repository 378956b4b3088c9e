import { Button, SegmentedControl } from '@mantine/core';
import { Waves } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { JobDetail, Timeline } from '../../api/answers.js';
import { api, ofJob } from '../../api/client.js';
import { useTimes } from '../../format/zone.js';
import { type Frame, frameOf, type Sample } from '../../timeline/frame.js';
import { Legend } from '../../timeline/legend.js';
import { ofKey, sessionKeys } from '../../timeline/sessions.js';
import { tellState } from '../../timeline/story.js';
import { TimelineChart } from '../../timeline/timeline-chart.js';
import { topicPath } from '../../topics/topic-path.js';
import { Panel } from '../../ui/panel.js';
import { PauseButton } from '../../ui/pause-button.js';
import { Picker } from '../../ui/picker.js';
import { Empty, Loaded } from '../../ui/states.js';
import { useChoice } from '../../ui/use-choice.js';
import { AdvicePanel } from '../advice-panel.js';
import { topicsOf } from '../job-topics.js';

export function eventTimeWindows(job: JobDetail): string[] {
  return job.plan.nodes.filter((node) => node.window?.time === 'event').map((node) => node.id);
}

const OMITTED: Record<NonNullable<Frame['omitted']>, string> = {
  overlapping: 'These windows overlap, so only those are drawn that follow each other end to end.',
  'too-many': 'The windows are too many to draw at this scale.',
};

export function TimelineTab({ job }: { job: JobDetail }): ReactNode {
  const windows = eventTimeWindows(job);
  const [node, setNode] = useChoice('node', windows);
  const [reach, setReach] = useChoice('show', ['recent', 'all']);
  const [paused, setPaused] = useState(false);
  // The picture stands still while one of its events is looked at.
  const [held, setHeld] = useState<{ timeline: Timeline; sample: Sample }>();
  const times = useTimes();

  const query = api.useQuery(
    'get',
    '/api/v1/jobs/{id}/nodes/{node}/timeline',
    { params: { path: { id: job.id, node } } },
    { enabled: ({ state }) => !paused || state.data === undefined },
  );
  const advice = api
    .useQuery('get', '/api/v1/jobs/{id}/advice', ofJob(job), { refetchInterval: 3000 })
    .data?.nodes.find(({ id }) => id === node);
  const [sessionKey, setSessionKey] = useState<string>();
  const keys = query.data ? sessionKeys(query.data) : [];
  // The key stays as long as it has a session to show.
  const key = sessionKey !== undefined && keys.includes(sessionKey) ? sessionKey : keys[0];
  if (key !== sessionKey) setSessionKey(key);
  const shown = held?.timeline ?? (query.data && key !== undefined ? ofKey(query.data, key) : query.data);
  const frame = shown && frameOf(shown, reach);

  const controls = (
    <>
      <Picker label="Window" options={windows} value={node} onChange={setNode} />
      <Picker
        label="Sessions of the key"
        options={keys.toSorted()}
        value={key ?? ''}
        onChange={setSessionKey}
      />
      {frame && (
        <>
          <SegmentedControl
            aria-label="How far back"
            value={reach}
            onChange={setReach}
            data={[
              { value: 'recent', label: 'Recent' },
              { value: 'all', label: 'All samples' },
            ]}
          />
          <PauseButton paused={paused} onChange={setPaused} />
        </>
      )}
    </>
  );
  return (
    <>
      <Panel title="Timeline" about={frame && tellState(shown, times)} controls={controls}>
        <Loaded query={{ data: shown, error: query.error }}>
          {(timeline) => (
            <>
              {frame ? (
                <TimelineChart
                  key={node}
                  frame={frame}
                  watermark={timeline.watermark}
                  chosen={held?.sample}
                  onChoose={(sample) => setHeld(sample && { timeline, sample })}
                />
              ) : (
                <NoEvents job={job} />
              )}
              {keys.length > 1 && (
                <p className="muted small">Each key has sessions of its own. These are those of {key}.</p>
              )}
              {frame?.omitted && <p className="muted small">{OMITTED[frame.omitted]}</p>}
              <Legend delayMs={advice?.delayMs ?? undefined} allowedLatenessMs={timeline.allowedLatenessMs} />
            </>
          )}
        </Loaded>
      </Panel>
      {advice && <AdvicePanel advice={advice} />}
    </>
  );
}

function NoEvents({ job }: { job: JobDetail }): ReactNode {
  const send = topicsOf(job.plan, 'source').map((topic) => (
    <Button key={topic} component={Link} href={topicPath(topic)} variant="default">
      Send events to {topic}
    </Button>
  ));
  return (
    <Empty icon={Waves} title="No event has reached this window yet" action={send.length > 0 && send}>
      Events appear here as they arrive, with the watermark rising through them.
    </Empty>
  );
}

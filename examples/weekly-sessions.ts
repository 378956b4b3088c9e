// How many sessions each user had in a week, and how many clicks. A session counts in the week in which it ends.
import { aggregates as agg, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

const clicks = [
  { user: 'u1', at: '2026-01-05T09:00:00Z' },
  { user: 'u1', at: '2026-01-05T09:20:00Z' },
  { user: 'u2', at: '2026-01-06T14:00:00Z' },
  { user: 'u1', at: '2026-01-08T18:00:00Z' },
  { user: 'u1', at: '2026-01-13T08:00:00Z' },
];

export default defineJob('weekly-sessions', (env) => {
  env
    .from(sources.elements(clicks), {
      timestamp: (click) => click.at,
      watermarks: watermarks.boundedOutOfOrderness('1m'),
    })
    .keyBy((click) => click.user)
    .window(windows.session('30m'))
    .aggregate({ clicks: agg.count() })
    .keyBy((session) => session.key)
    .window(windows.calendar('week', 'Europe/Berlin'))
    .aggregate({ sessions: agg.count(), clicks: agg.sum((session) => session.clicks) })
    .to(sinks.stdout());
});

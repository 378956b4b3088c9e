// Page views and unique visitors of the whole site over the last ten minutes, every five.
import { aggregates as agg, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

const views = [
  { user: 'u1', at: '2026-01-01T09:01:00Z' },
  { user: 'u2', at: '2026-01-01T09:03:00Z' },
  { user: 'u1', at: '2026-01-01T09:06:00Z' },
  { user: 'u3', at: '2026-01-01T09:08:00Z' },
];

export default defineJob('page-views', (env) => {
  env
    .from(sources.elements(views), { timestamp: (view) => view.at, watermarks: watermarks.monotonous() })
    .windowAll(windows.sliding('10m', '5m'))
    .aggregate({ views: agg.count(), visitors: agg.countDistinct((view) => view.user) })
    .to(sinks.stdout());
});

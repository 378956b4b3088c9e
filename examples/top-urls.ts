// The most viewed URLs of each minute. The second window ranks the results of the first.
// How many: tidemark run examples/top-urls.ts --param top=3
import { aggregates as agg, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

const start = Date.parse('2026-01-01T09:00:00Z');
const urls = ['/', '/docs', '/', '/pricing', '/docs', '/', '/blog', '/blog', '/docs'];
const views = urls.map((url, index) => ({ url, at: start + index * 10_000 }));

export default defineJob('top-urls', (env) => {
  env
    .from(sources.elements(views), { timestamp: (view) => view.at, watermarks: watermarks.monotonous() })
    .keyBy((view) => view.url)
    .window(windows.tumbling('1m'))
    .aggregate({ views: agg.count() })
    .map(({ key, views }) => ({ url: key, views }))
    .windowAll(windows.tumbling('1m'))
    .aggregate({ top: agg.topN(Number(env.params.top ?? 2), (page) => page.views) })
    .to(sinks.stdout());
});

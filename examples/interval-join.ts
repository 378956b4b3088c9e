// Each purchase with the same user's clicks on adverts in the ten minutes before it.
import { defineJob, sinks, sources, watermarks } from 'tidemark';

const purchases = [
  { user: 'u1', item: 'kettle', at: '2026-01-01T09:12:00Z' },
  { user: 'u2', item: 'lamp', at: '2026-01-01T09:30:00Z' },
];
const clicks = [
  { user: 'u1', advert: 'spring-sale', at: '2026-01-01T09:00:00Z' },
  { user: 'u1', advert: 'kettles', at: '2026-01-01T09:05:00Z' },
  { user: 'u2', advert: 'lamps', at: '2026-01-01T09:31:00Z' },
];

export default defineJob('interval-join', (env) => {
  const time = { timestamp: (event: { at: string }) => event.at, watermarks: watermarks.monotonous() };
  env
    .from(sources.elements(purchases), time)
    .keyBy((purchase) => purchase.user)
    .intervalJoin(env.from(sources.elements(clicks), time).keyBy((click) => click.user))
    .between('-10m', 0)
    .process((purchase, click, _context, out) => out.collect({ item: purchase.item, after: click.advert }))
    .to(sinks.stdout());
});

// Orders that have not been paid within 15 minutes, by keyed state and timers. A payment may arrive before its order.
import { defineJob, sinks, sources, state, watermarks } from 'tidemark';

const events = [
  { order: 'A1', type: 'placed', at: '2026-01-01T09:00:00Z' },
  { order: 'B2', type: 'placed', at: '2026-01-01T09:02:00Z' },
  { order: 'C3', type: 'paid', at: '2026-01-01T09:05:20Z' },
  { order: 'C3', type: 'placed', at: '2026-01-01T09:05:00Z' },
  { order: 'A1', type: 'paid', at: '2026-01-01T09:10:00Z' },
  { order: 'B2', type: 'paid', at: '2026-01-01T09:17:30Z' },
];

const PAID_AT = state.value<number>('paid at', { ttl: '1h', time: 'event' });

export default defineJob('unpaid-orders', (env) => {
  env
    .from(sources.elements(events), {
      timestamp: (event) => event.at,
      watermarks: watermarks.boundedOutOfOrderness('1m'),
    })
    .keyBy((event) => event.order)
    .process<{ unpaid: string; due: Date }>({
      processElement(event, context) {
        if (event.type === 'paid') context.getState(PAID_AT).update(context.timestamp!);
        else context.timerService().registerEventTimeTimer(context.timestamp! + 15 * 60_000);
      },
      onTimer(due, context, out) {
        const paidAt = context.getState(PAID_AT).value();
        if (paidAt === undefined || paidAt > due) out.collect({ unpaid: context.key, due: new Date(due) });
      },
    })
    .to(sinks.stdout());
});

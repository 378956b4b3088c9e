import type { ReactNode } from 'react';

const [WIDTH, HEIGHT] = [96, 24];

/** The shape of a series, from zero to its greatest value. */
export function Sparkline({ values }: { values: readonly number[] }): ReactNode {
  if (values.length < 2) return null;
  const most = Math.max(...values) || 1;
  const points = values
    .map((value, i) => `${(i / (values.length - 1)) * WIDTH},${HEIGHT - 1 - (value / most) * (HEIGHT - 3)}`)
    .join(' ');
  return (
    <svg width={WIDTH} height={HEIGHT} display="block" aria-hidden>
      <polygon points={`0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}`} fill="var(--water)" opacity={0.14} />
      <polyline points={points} fill="none" stroke="var(--water)" strokeWidth={1.5} strokeLinejoin="round" />
    </svg>
  );
}

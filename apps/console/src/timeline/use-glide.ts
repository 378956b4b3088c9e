import { useReducedMotion } from '@mantine/hooks';
import { useEffect, useRef, useState } from 'react';
import type { Extent } from './frame.js';

const GLIDE_MS = 450;

/** Follows an axis's extent smoothly, so that the eye can keep hold of an event while the view moves on. */
export function useGlide([from, to]: Extent): Extent {
  const still = useReducedMotion(false, { getInitialValueInEffect: false });
  const [shown, setShown] = useState<Extent>([from, to]);
  const latest = useRef(shown);

  useEffect(() => {
    if (still) return;
    const [oldFrom, oldTo] = latest.current;
    const began = performance.now();
    let frame = requestAnimationFrame(function step() {
      const left = Math.max(0, 1 - (performance.now() - began) / GLIDE_MS) ** 3;
      latest.current = [from + (oldFrom - from) * left, to + (oldTo - to) * left];
      setShown(latest.current);
      if (left > 0) frame = requestAnimationFrame(step);
    });
    return () => cancelAnimationFrame(frame);
  }, [from, to, still]);

  return still ? [from, to] : shown;
}

import { useLocalStorage } from '@mantine/hooks';
import { createContext, type ReactNode, use, useMemo } from 'react';
import { type Instant, Times, type Zone } from './times.js';

const TimesContext = createContext(new Times('utc'));

/** The zone that the user chose, which this browser remembers. */
export function useZone(): [Zone, (zone: Zone) => void] {
  const [zone, setZone] = useLocalStorage<Zone>({
    key: 'tidemark-zone',
    defaultValue: 'utc',
    getInitialValueInEffect: false,
  });
  return [zone, setZone];
}

export function ZoneProvider({ children }: { children: ReactNode }): ReactNode {
  const [zone] = useZone();
  return <TimesContext value={useMemo(() => new Times(zone), [zone])}>{children}</TimesContext>;
}

export function useTimes(): Times {
  return use(TimesContext);
}

export function Time({ at, precise }: { at: Instant; precise?: boolean }): ReactNode {
  const times = useTimes();
  const title = `${times.full(at, true)} ${times.zone === 'utc' ? 'UTC' : 'local time'}`;
  return <time title={title}>{times.brief(at, precise)}</time>;
}

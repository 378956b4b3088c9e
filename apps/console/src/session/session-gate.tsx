import { useWindowEvent } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Identity } from '../api/answers.js';
import { hasStatus } from '../api/api-error.js';
import { http, SESSION_KEY } from '../api/client.js';
import { Loaded } from '../ui/states.js';
import { SessionContext, signIn } from './session.js';
import { SignInPage } from './sign-in-page.js';

/** Shows the sign-in in place of any page, whose address stays and opens afterwards. */
export function SessionGate({ children }: { children: ReactNode }): ReactNode {
  const [linkError, setLinkError] = useState<unknown>();

  const identify = async (): Promise<Identity | null> => {
    // The code of a sign-in link is in the fragment, which reaches no server's log.
    const code = new URLSearchParams(location.hash.slice(1)).get('code');
    if (code) {
      await signIn({ code }).catch((error: unknown) => {
        if (hasStatus(error, 0)) throw error;
        setLinkError(hasStatus(error, 401) ? 'This link has been used, or has expired.' : error);
      });
      history.replaceState(null, '', location.pathname);
    }
    try {
      return (await http.GET('/api/v1/session')).data!;
    } catch (error) {
      if (hasStatus(error, 401) || hasStatus(error, 403)) return null;
      throw error;
    }
  };

  const query = useQuery({
    queryKey: SESSION_KEY,
    queryFn: identify,
    refetchInterval: ({ state }) => state.status !== 'success' && 1000,
  });
  useWindowEvent('hashchange', () => void query.refetch());

  const session = query.data;
  if (session && session.role !== 'writer')
    return <SessionContext value={session}>{children}</SessionContext>;
  const writerError =
    session && `The token "${session.name}" may only append events. Give an admin’s or a viewer’s.`;
  return (
    <main className="sign-in">
      <Loaded query={query}>{() => <SignInPage refusal={writerError ?? linkError} />}</Loaded>
    </main>
  );
}

import { createContext, use } from 'react';
import type { Identity } from '../api/answers.js';
import { http, queryClient, SESSION_KEY } from '../api/client.js';

export const SessionContext = createContext<Identity | undefined>(undefined);

export function useSession(): Identity {
  return use(SessionContext)!;
}

/** A viewer is shown nothing that it could not do. The server checks all the same. */
export function useIsAdmin(): boolean {
  return useSession().role === 'admin';
}

/** The server answers with a cookie that scripts cannot read, so the token is kept nowhere. */
export async function signIn(body: { token: string } | { code: string }): Promise<Identity> {
  return (await http.POST('/api/v1/session', { body })).data!;
}

export async function signOut(): Promise<void> {
  await http.DELETE('/api/v1/session');
  queryClient.setQueryData(SESSION_KEY, null);
  sessionStorage.clear();
}

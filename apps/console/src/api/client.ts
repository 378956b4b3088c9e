import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import createFetchClient from 'openapi-fetch';
import createQueryHooks from 'openapi-react-query';
import type { Problem } from './answers.js';
import { ApiError, hasStatus } from './api-error.js';
import { noteConnection } from './connection.js';
import type { paths } from './schema.js';

/** A read that takes longer counts as a lost connection. An upload may take as long as it needs. */
const READ_TIMEOUT_MS = 15_000;

export const SESSION_KEY = ['session'];

/** `fetch` that throws an `ApiError` for anything but a success. */
export async function send(request: Request): Promise<Response> {
  const timeout = request.method === 'GET' ? [AbortSignal.timeout(READ_TIMEOUT_MS)] : [];
  const response = await fetch(request, { signal: AbortSignal.any([request.signal, ...timeout]) }).catch(
    (error: unknown) => {
      if (request.signal.aborted) throw error;
      return undefined;
    },
  );
  const isProblem = response?.headers.get('content-type')?.includes('application/problem+json') ?? false;
  // An error that is no problem document comes from a proxy that cannot reach the server either.
  const reached = response !== undefined && (response.ok || isProblem || response.status < 500);
  noteConnection(reached);
  if (!reached) throw new ApiError(0, 'The server does not answer.');
  if (response.ok) return response;
  const problem = isProblem ? ((await response.json()) as Problem) : undefined;
  throw new ApiError(
    response.status,
    problem?.detail ?? `The request was refused with status ${response.status}.`,
    problem?.errors,
  );
}

export const http = createFetchClient<paths>({ baseUrl: location.origin, fetch: send });

/** `api.useQuery('get', path, ...)` reads a route, and reads it again each second while the page is in view. */
export const api = createQueryHooks(http);

function signOutIfRefused(error: unknown): void {
  if (hasStatus(error, 401)) queryClient.setQueryData(SESSION_KEY, null);
}

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: signOutIfRefused }),
  mutationCache: new MutationCache({
    onError: signOutIfRefused,
    onSuccess: () => void queryClient.invalidateQueries({ queryKey: ['get'] }),
  }),
  defaultOptions: {
    // Polling is the retry. A laptop with no network still reaches a server of its own.
    queries: { refetchInterval: 1000, retry: false, networkMode: 'always', gcTime: 30_000 },
    mutations: { networkMode: 'always' },
  },
});

/** The parameters of a route about one job. */
export function ofJob(job: { id: string }): { params: { path: { id: string } } } {
  return { params: { path: { id: job.id } } };
}

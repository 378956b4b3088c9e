import { useDebouncedValue, useSessionStorage } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
import type { Plan } from '../api/answers.js';
import { ApiError } from '../api/api-error.js';
import { http } from '../api/client.js';
import { locate, type Mark, syntaxMistake } from './job-text.js';

export type Job = Record<string, unknown>;

/** What is known of one text of a job. */
export type Verdict = { text: string } & (
  { kind: 'valid'; job: Job; plan: Plan } | { kind: 'invalid'; marks: Mark[] }
);

export interface Draft {
  text: string;
  setText(text: string): void;
  /** Forgets it, once it has been submitted. */
  discard(): void;
  /** The latest, which may be of an earlier text. */
  verdict: Verdict | undefined;
  /** The job, if the text as it stands is valid. */
  job: Job | undefined;
  marks: Mark[] | undefined;
  /** Why there is no verdict. */
  error: unknown;
}

/** A job that is being written. It outlasts a reload, and the server checks it whenever the typing pauses. */
export function useDraft(name: string, initial: string): Draft {
  const [text, setText, discard] = useSessionStorage({
    key: `tidemark-draft-${name}`,
    defaultValue: initial,
    getInitialValueInEffect: false,
  });
  const [settled] = useDebouncedValue(text, 300);
  const { data: verdict, error } = useQuery({
    queryKey: ['verdict', settled],
    queryFn: () => judge(settled),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    refetchInterval: ({ state }) => !state.data && 1000,
  });
  const current = verdict?.text === text ? verdict : undefined;
  const marks = useMemo(() => current && (current.kind === 'invalid' ? current.marks : []), [current]);
  return {
    text,
    setText,
    discard,
    verdict,
    marks,
    error,
    job: current?.kind === 'valid' ? current.job : undefined,
  };
}

async function judge(text: string): Promise<Verdict> {
  const mistake = syntaxMistake(text);
  if (mistake) return { kind: 'invalid', text, marks: [mistake] };
  const job = JSON.parse(text) as Job;
  try {
    const { data } = await http.POST('/api/v1/jobs/validate', { body: job });
    return { kind: 'valid', text, job, plan: data!.plan };
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 400)) throw error;
    const mistakes = error.mistakes.length > 0 ? error.mistakes : [{ path: '', message: error.message }];
    return { kind: 'invalid', text, marks: mistakes.map((each) => locate(text, each)) };
  }
}

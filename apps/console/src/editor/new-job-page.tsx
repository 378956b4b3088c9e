import { Button, Menu } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { ChevronDown, FlaskConical, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { http } from '../api/client.js';
import { Page } from '../ui/page.js';
import { Refusal } from '../ui/states.js';
import { useParameter } from '../ui/use-choice.js';
import { EXAMPLES } from './examples.js';
import { TrialResults } from './trial-results.js';
import { type Job, useDraft } from './use-draft.js';
import { Workbench } from './workbench.js';
import { writeJob } from './write-job.js';

const TRIAL_EVENTS = 1000;

export default function NewJobPage(): ReactNode {
  const draft = useDraft('new', writeJob(Object.values(EXAMPLES)[0]));
  const [savepoint] = useParameter('savepoint');
  const [, navigate] = useLocation();
  const trial = useMutation({
    mutationFn: async (job: Job) =>
      (await http.POST('/api/v1/trials', { body: { job, events: TRIAL_EVENTS } })).data!,
  });
  const submit = useMutation({
    mutationFn: async (job: Job) =>
      (
        await http.POST('/api/v1/jobs', {
          body: job,
          params: { query: { savepoint: savepoint || undefined } },
        })
      ).data!,
    onSuccess: ({ id }) => {
      navigate(`/jobs/${id}`);
      draft.discard();
    },
  });

  const { job } = draft;
  const actions = (
    <>
      <Button
        variant="default"
        leftSection={<FlaskConical size={15} aria-hidden />}
        disabled={!job}
        loading={trial.isPending}
        onClick={() => trial.mutate(job!)}
      >
        Trial run
      </Button>
      <Button
        leftSection={<Play size={15} aria-hidden />}
        disabled={!job}
        loading={submit.isPending}
        onClick={() => submit.mutate(job!)}
      >
        Start job
      </Button>
    </>
  );
  const about = savepoint ? (
    <span>
      It starts with the state of the savepoint <code>{savepoint}</code>.
    </span>
  ) : (
    <span>
      A job in TypeScript is started with <code>tidemark submit job.ts</code>.
    </span>
  );
  const examples = (
    <Menu>
      <Menu.Target>
        <Button size="xs" variant="default" rightSection={<ChevronDown size={13} aria-hidden />}>
          Examples
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {Object.entries(EXAMPLES).map(([title, example]) => (
          <Menu.Item key={title} onClick={() => draft.setText(writeJob(example))}>
            {title}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
  return (
    <Page title="New job" parent={{ href: '/', title: 'Jobs' }} about={about} actions={actions}>
      <Refusal error={submit.variables === job && submit.error} />
      <Refusal error={trial.variables === job && trial.error} />
      <Workbench draft={draft} controls={examples} />
      {trial.data && <TrialResults trial={trial.data} outdated={trial.variables !== job} />}
    </Page>
  );
}

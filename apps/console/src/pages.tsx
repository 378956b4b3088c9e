import { Button } from '@mantine/core';
import { SearchX } from 'lucide-react';
import { lazy, type ReactNode } from 'react';
import { Link, Redirect, Route, Switch } from 'wouter';
import { JobPage } from './job/job-page.js';
import { OverviewPage } from './overview/overview-page.js';
import { SavepointsPage } from './savepoints/savepoints-page.js';
import { TopicPage } from './topics/topic-page.js';
import { TopicsPage } from './topics/topics-page.js';
import { Page } from './ui/page.js';
import { Empty } from './ui/states.js';

const NewJobPage = lazy(() => import('./editor/new-job-page.js'));
const UpgradePage = lazy(() => import('./editor/upgrade-page.js'));

/** The job or topic in `/console/KIND/NAME`. The router's own parameters leave a `/` or `?` in a name encoded. */
const subject = (): string => decodeURIComponent(location.pathname.split('/')[3] ?? '');

export function Pages(): ReactNode {
  return (
    <Switch>
      <Route path="/" component={OverviewPage} />
      <Route path="/new-job" component={NewJobPage} />
      <Route path="/jobs/:id/upgrade">{() => <UpgradePage id={subject()} />}</Route>
      <Route path="/jobs/:id/:tab?">{({ tab }) => <JobPage id={subject()} tab={tab} />}</Route>
      <Route path="/topics" component={TopicsPage} />
      <Route path="/topics/:name">{() => <TopicPage name={subject()} />}</Route>
      <Route path="/savepoints" component={SavepointsPage} />
      <Route path="/sign-in">
        <Redirect to="/" replace />
      </Route>
      <Route>
        <Page title="No such page">
          <Empty
            icon={SearchX}
            title="There is nothing at this address"
            action={
              <Button component={Link} href="/">
                Go to the overview
              </Button>
            }
          />
        </Page>
      </Route>
    </Switch>
  );
}

import { Loader } from '@mantine/core';
import { CircleAlert, type LucideIcon, SearchX, Unplug } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ApiError, hasStatus } from '../api/api-error.js';
import { Notice } from './signals.js';
import './states.css';

export function Loading(): ReactNode {
  return (
    <div className="state loading" role="status" aria-label="Loading">
      <Loader size="sm" />
    </div>
  );
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
  action?: ReactNode;
}

export function Empty({ icon: Icon, title, children, action }: EmptyProps): ReactNode {
  return (
    <div className="state">
      <Icon size={44} strokeWidth={1.6} aria-hidden />
      <b>{title}</b>
      {children && <p>{children}</p>}
      {action && <div className="row">{action}</div>}
    </div>
  );
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Why a request failed, with each mistake that the server found in it. */
export function Refusal({ error }: { error: unknown }): ReactNode {
  if (!error) return null;
  const mistakes = error instanceof ApiError ? error.mistakes : [];
  if (mistakes.length === 0) return <Notice tone="bad" title={messageOf(error)} />;
  return (
    <Notice
      tone="bad"
      title={mistakes.length === 1 ? 'There is a mistake' : `There are ${mistakes.length} mistakes`}
    >
      <ul>
        {mistakes.map(({ path, message }, index) => (
          <li key={index}>
            {path && <code>{path}</code>} {message}
          </li>
        ))}
      </ul>
    </Notice>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: unknown };
  children(data: Data): ReactNode;
}

/** Shows what a query has read, or why there is nothing. What was read stays in view while the server is away. */
export function Loaded<Data>({
  query: { data, error: latestError },
  children,
}: LoadedProps<Data>): ReactNode {
  // A query with no data forgets its error during each new try, which would flash the spinner every second.
  const [keptError, keepError] = useState(latestError);
  const error = data === undefined ? (latestError ?? keptError) : latestError;
  if (error !== keptError) keepError(error);

  if (hasStatus(error, 404))
    return (
      <Empty icon={SearchX} title="Not found">
        {messageOf(error)}
      </Empty>
    );
  if (data !== undefined)
    return (
      <>
        {Boolean(error) && !hasStatus(error, 0) && (
          <p className="stale">This is out of date. {messageOf(error)}</p>
        )}
        {children(data)}
      </>
    );
  if (!error) return <Loading />;
  return hasStatus(error, 0) ? (
    <Empty icon={Unplug} title="Waiting for the server">
      This will appear as soon as it answers.
    </Empty>
  ) : (
    <Empty icon={CircleAlert} title="This could not be loaded">
      {messageOf(error)}
    </Empty>
  );
}

import type { ReactNode } from 'react';
import { Link } from 'wouter';
import './page.css';

interface PageProps {
  title: string;
  /** The page above this one. */
  parent?: { href: string; title: string };
  /** Beside the title. */
  status?: ReactNode;
  about?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, parent, status, about, actions, children }: PageProps): ReactNode {
  return (
    <div className="stack">
      <title>{`${title} · Tidemark`}</title>
      <header className="page-header">
        <div>
          <div className="row">
            {parent && (
              <Link className="page-parent" href={parent.href}>
                {parent.title}
              </Link>
            )}
            <h1>{title}</h1>
            {status}
          </div>
          {about && <div className="page-about">{about}</div>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

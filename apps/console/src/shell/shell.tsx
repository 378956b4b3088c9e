import { Unplug } from 'lucide-react';
import { type ReactNode, Suspense, useEffect } from 'react';
import { Link, useLocation } from 'wouter';
import { useConnectionLostAt } from '../api/connection.js';
import { Time } from '../format/zone.js';
import { Loading } from '../ui/states.js';
import { ErrorBoundary } from './error-boundary.js';
import { Logo } from './logo.js';
import { Preferences } from './preferences.js';
import './shell.css';

const SECTIONS = [
  { href: '/', title: 'Overview', covers: /^\/($|jobs|new-job)/ },
  { href: '/topics', title: 'Topics', covers: /^\/topics/ },
  { href: '/savepoints', title: 'Savepoints', covers: /^\/savepoints/ },
];

export function Shell({ children }: { children: ReactNode }): ReactNode {
  const [path] = useLocation();
  // The tabs of a job are one page, and keep its scroll position.
  const page = path.split('/', 3).join('/');
  useEffect(() => void scrollTo(0, 0), [page]);

  return (
    <>
      <a className="skip" href="#main">
        Skip to the content
      </a>
      <header className="top-bar">
        <div>
          <Link href="/" className="home">
            <Logo />
          </Link>
          <nav aria-label="Sections">
            {SECTIONS.map(({ href, title, covers }) => (
              <Link key={href} href={href} aria-current={covers.test(path) ? 'page' : undefined}>
                {title}
              </Link>
            ))}
          </nav>
          <Preferences />
        </div>
      </header>
      <ConnectionBanner />
      <main id="main" tabIndex={-1}>
        <ErrorBoundary key={page}>
          <Suspense fallback={<Loading />}>{children}</Suspense>
        </ErrorBoundary>
      </main>
    </>
  );
}

function ConnectionBanner(): ReactNode {
  const lostAt = useConnectionLostAt();
  if (lostAt === undefined) return null;
  return (
    <div className="connection-lost" role="alert">
      <Unplug size={16} aria-hidden />
      <span>
        <b>Connection lost.</b> What you see is from <Time at={lostAt} />, and will catch up when the server
        is back.
      </span>
    </div>
  );
}

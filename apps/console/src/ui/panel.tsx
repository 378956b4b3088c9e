import type { ReactNode } from 'react';
import './panel.css';

interface PanelProps {
  title: string;
  /** One sentence under the title. */
  about?: ReactNode;
  controls?: ReactNode;
  /** Lets a table or a graph reach the panel's edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Panel({ title, about, controls, flush, children }: PanelProps): ReactNode {
  return (
    <section className="panel" aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {about && <p className="muted">{about}</p>}
        </div>
        {controls && <div className="row">{controls}</div>}
      </header>
      <div className={flush ? 'panel-flush' : 'panel-body'}>{children}</div>
    </section>
  );
}

/** A row of headline figures. */
export function Figures({ children }: { children: ReactNode }): ReactNode {
  return <dl className="figures">{children}</dl>;
}

export function Figure(props: { label: string; note?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div>
      <dt>{props.label}</dt>
      <dd>
        <b>{props.children}</b> {props.note && <span>{props.note}</span>}
      </dd>
    </div>
  );
}

import type { Key, ReactNode } from 'react';
import './table.css';

export interface Column<Row> {
  title: string;
  cell(row: Row): ReactNode;
  /** `number` aligns right, `wide` takes the spare room and wraps, `actions` has no visible title. */
  kind?: 'number' | 'wide' | 'actions';
  /** Left out on a phone. */
  minor?: boolean;
}

interface TableProps<Row> {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey?(row: Row): Key;
  /** Picks the rows that stand out. */
  marked?(row: Row): boolean;
}

export function Table<Row>({ label, columns, rows, rowKey, marked }: TableProps<Row>): ReactNode {
  const classOf = (column: Column<Row>): string => `${column.kind ?? ''} ${column.minor ? 'minor' : ''}`;
  return (
    // It can take the focus, so that the keyboard can scroll it.
    <div className="table" tabIndex={0} role="group" aria-label={label}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column, index) => (
              <th key={index} scope="col" className={classOf(column)}>
                <span>{column.title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, position) => (
            <tr key={rowKey?.(row) ?? position} className={marked?.(row) ? 'marked' : undefined}>
              {columns.map((column, index) => (
                <td key={index} className={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

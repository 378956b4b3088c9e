import type { ReactNode } from 'react';
import type { JobAccount } from '../api/answers.js';
import { formatCount } from '../format/quantities.js';
import { type Column, Table } from '../ui/table.js';

type Row = Pick<JobAccount['nodes'][number], 'id' | 'type' | 'account'>;

const COUNTS = {
  in: 'In',
  passed: '= Passed on',
  counted: '+ Counted',
  filtered: '+ Filtered',
  late: '+ Late',
  rejected: '+ Rejected',
  out: 'Out',
};

const COLUMNS: Column<Row>[] = [
  {
    title: 'Step',
    cell: ({ id, type }) => (
      <>
        <b>{id}</b> <span className="muted">{type}</span>
      </>
    ),
  },
  ...Object.entries(COUNTS).map(([name, title]): Column<Row> => ({
    title,
    kind: 'number',
    cell: ({ account }) => formatCount(account[name as keyof typeof COUNTS]).replace(/^0$/, '–'),
  })),
];

export function AccountTable({ nodes }: { nodes: Row[] }): ReactNode {
  return <Table label="Account" columns={COLUMNS} rows={nodes} rowKey={({ id }) => id} />;
}

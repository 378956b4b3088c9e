import { Button, FileButton } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Save, Upload } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { api, send } from '../api/client.js';
import { useIsAdmin } from '../session/session.js';
import { Page } from '../ui/page.js';
import { Panel } from '../ui/panel.js';
import { Empty, Loaded, Refusal } from '../ui/states.js';
import { SavepointTable } from './savepoint-table.js';

export function SavepointsPage(): ReactNode {
  const query = api.useQuery('get', '/api/v1/savepoints', {}, { refetchInterval: 2000 });
  const resetFile = useRef<() => void>(null);
  const upload = useMutation({
    mutationFn: (body: File) =>
      send(
        new Request('/api/v1/savepoints', {
          method: 'POST',
          headers: { 'content-type': 'application/octet-stream' },
          body,
        }),
      ),
    onSettled: () => resetFile.current?.(),
  });
  const importButton = useIsAdmin() && (
    <FileButton resetRef={resetFile} onChange={(file) => file && upload.mutate(file)}>
      {(props) => (
        <Button
          {...props}
          variant="default"
          loading={upload.isPending}
          leftSection={<Upload size={15} aria-hidden />}
        >
          Import
        </Button>
      )}
    </FileButton>
  );
  return (
    <Page title="Savepoints" actions={importButton}>
      <Refusal error={upload.error} />
      <Panel
        title="All savepoints"
        about="Copies of a job’s state. They outlive the job, and can move to another installation."
        flush
      >
        <Loaded query={query}>
          {({ savepoints }) =>
            savepoints.length > 0 ? (
              <SavepointTable savepoints={savepoints} />
            ) : (
              <Empty icon={Save} title="No savepoints yet">
                Take one from a job’s page, under More.
              </Empty>
            )
          }
        </Loaded>
      </Panel>
    </Page>
  );
}

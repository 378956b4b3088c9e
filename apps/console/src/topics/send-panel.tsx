import { Button, FileButton, NativeSelect, Textarea } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Upload } from 'lucide-react';
import { type DragEvent, type ReactNode, useRef, useState } from 'react';
import type { AppendResult, Topic } from '../api/answers.js';
import { send } from '../api/client.js';
import { countOf } from '../format/quantities.js';
import { Panel } from '../ui/panel.js';
import { Notice } from '../ui/signals.js';
import { Refusal } from '../ui/states.js';
import { topicPath } from './topic-path.js';
import './topics.css';

const BY_KEY = '';

export function SendPanel({ topic }: { topic: Topic }): ReactNode {
  const [text, setText] = useState('');
  const [partition, setPartition] = useState(BY_KEY);
  const [dragging, setDragging] = useState(false);
  const resetFile = useRef<() => void>(null);
  // A request whose answer was lost may have been stored. Sent again under the same key, it counts once.
  const unanswered = useRef<{ what: string; key: string }>(undefined);

  const sending = useMutation({
    mutationFn: async (body: string | File): Promise<AppendResult> => {
      const what = JSON.stringify([
        partition,
        typeof body === 'string' ? body : [body.name, body.size, body.lastModified],
      ]);
      if (unanswered.current?.what !== what)
        unanswered.current = { what, key: crypto.getRandomValues(new Uint32Array(4)).join('-') };
      const query = partition === BY_KEY ? '' : `?partition=${partition}`;
      // The server tells the format from the content.
      const headers = {
        'content-type': 'application/octet-stream',
        'idempotency-key': unanswered.current.key,
      };
      const address = `/api/v1${topicPath(topic.name)}/events${query}`;
      const result = (await (
        await send(new Request(address, { method: 'POST', headers, body }))
      ).json()) as AppendResult;
      unanswered.current = undefined;
      return result;
    },
    onSettled: () => resetFile.current?.(),
  });

  const drag = (event: DragEvent): void => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    setDragging(event.type === 'dragover');
    const file = event.type === 'drop' && event.dataTransfer.files[0];
    if (file) sending.mutate(file);
  };

  return (
    <div className={dragging ? 'drop-target' : undefined} onDragOver={drag} onDragLeave={drag} onDrop={drag}>
      <Panel
        title="Send events"
        about="Type JSON lines, a JSON list or CSV with a header, or drop a file here."
      >
        <form
          className="stack send"
          onSubmit={(event) => {
            event.preventDefault();
            sending.mutate(text);
          }}
        >
          <Textarea
            aria-label="Events"
            placeholder={'{"url": "/pricing", "user": "u1", "at": "2026-01-01T12:00:00Z"}'}
            rows={3}
            resize="vertical"
            spellCheck={false}
            required
            value={text}
            onChange={(event) => setText(event.target.value)}
            onKeyDown={(event) =>
              event.key === 'Enter' &&
              (event.ctrlKey || event.metaKey) &&
              event.currentTarget.form?.requestSubmit()
            }
          />
          <div className="row">
            <Button type="submit" loading={sending.isPending}>
              Send
            </Button>
            <FileButton resetRef={resetFile} onChange={(file) => file && sending.mutate(file)}>
              {(props) => (
                <Button
                  {...props}
                  variant="default"
                  disabled={sending.isPending}
                  leftSection={<Upload size={15} aria-hidden />}
                >
                  Send a file
                </Button>
              )}
            </FileButton>
            {topic.partitions > 1 && (
              <NativeSelect
                aria-label="Partition"
                value={partition}
                onChange={(event) => setPartition(event.target.value)}
                data={[
                  { value: BY_KEY, label: `Partition by ${topic.keyField}` },
                  ...topic.offsets.map((each) => ({
                    value: String(each.partition),
                    label: `Partition ${each.partition}`,
                  })),
                ]}
              />
            )}
          </div>
          <Refusal error={sending.error} />
          {sending.data && (
            <div role="status">
              <Notice tone="good" title={`Stored ${countOf(sending.data.count, 'event')}.`}>
                {sending.data.notices?.join(' ')}
              </Notice>
            </div>
          )}
        </form>
      </Panel>
    </div>
  );
}

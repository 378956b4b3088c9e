import { Button } from '@mantine/core';
import { Pause, Play } from 'lucide-react';
import type { ReactNode } from 'react';

/** Holds a live view still, so that it can be read. */
export function PauseButton(props: { paused: boolean; onChange(paused: boolean): void }): ReactNode {
  const Icon = props.paused ? Play : Pause;
  return (
    <Button
      size="xs"
      variant={props.paused ? 'filled' : 'default'}
      leftSection={<Icon size={13} aria-hidden />}
      onClick={() => props.onChange(!props.paused)}
    >
      {props.paused ? 'Follow' : 'Pause'}
    </Button>
  );
}

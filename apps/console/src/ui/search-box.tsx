import { TextInput } from '@mantine/core';
import { Search } from 'lucide-react';
import type { ReactNode } from 'react';

export function SearchBox(props: { label: string; value: string; onChange(value: string): void }): ReactNode {
  return (
    <TextInput
      size="xs"
      type="search"
      aria-label={props.label}
      placeholder={props.label}
      leftSection={<Search size={14} aria-hidden />}
      value={props.value}
      onChange={(event) => props.onChange(event.target.value)}
    />
  );
}

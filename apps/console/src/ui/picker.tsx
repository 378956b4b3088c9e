import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';

interface PickerProps {
  label: string;
  options: readonly string[];
  value: string;
  onChange(value: string): void;
}

/** Shows only when there is something to choose. */
export function Picker({ label, options, value, onChange }: PickerProps): ReactNode {
  if (options.length < 2) return null;
  return (
    <NativeSelect
      size="xs"
      maw={220}
      aria-label={label}
      data={options}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

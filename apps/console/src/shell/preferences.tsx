import { ActionIcon, Menu, SegmentedControl, useMantineColorScheme } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { BookOpen, Check, LogOut, Monitor, Moon, Settings2, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { useZone } from '../format/zone.js';
import { signOut, useSession } from '../session/session.js';

const SCHEMES = [
  { value: 'auto', title: 'As the system', icon: Monitor },
  { value: 'light', title: 'Light', icon: Sun },
  { value: 'dark', title: 'Dark', icon: Moon },
] as const;

export function Preferences(): ReactNode {
  const [zone, setZone] = useZone();
  const { colorScheme, setColorScheme } = useMantineColorScheme();
  const session = useSession();
  const leave = useMutation({ mutationFn: signOut });
  return (
    <div className="row preferences">
      <SegmentedControl
        aria-label="Time zone"
        value={zone}
        onChange={(value) => setZone(value === 'local' ? 'local' : 'utc')}
        data={[
          { value: 'utc', label: 'UTC' },
          { value: 'local', label: 'Local' },
        ]}
      />
      <Menu width={220}>
        <Menu.Target>
          <ActionIcon variant="default" size={32} aria-label="Settings">
            <Settings2 size={16} aria-hidden />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label>Appearance</Menu.Label>
          {SCHEMES.map(({ value, title, icon: Icon }) => (
            <Menu.Item
              key={value}
              leftSection={<Icon size={15} aria-hidden />}
              rightSection={value === colorScheme && <Check size={15} aria-label="chosen" />}
              onClick={() => setColorScheme(value)}
            >
              {title}
            </Menu.Item>
          ))}
          <Menu.Divider />
          <Menu.Item component="a" href="/docs" leftSection={<BookOpen size={15} aria-hidden />}>
            REST API
          </Menu.Item>
          <Menu.Divider />
          <Menu.Label>
            Signed in as {session.name}
            {session.name !== session.role && ` (${session.role})`}
          </Menu.Label>
          <Menu.Item leftSection={<LogOut size={15} aria-hidden />} onClick={() => leave.mutate()}>
            Sign out
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
    </div>
  );
}

import { Button, Menu } from '@mantine/core';
import {
  Ban,
  ChevronDown,
  CircleArrowUp,
  type LucideIcon,
  Pause,
  Play,
  Save,
  Scaling,
  Trash2,
  Waves,
} from 'lucide-react';
import { type ComponentType, type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { JobDetail } from '../../api/answers.js';
import { isActive } from '../job-signals.js';
import {
  CancelDialog,
  DeleteDialog,
  type DialogProps,
  DrainDialog,
  RescaleDialog,
  ResumeDialog,
  SavepointDialog,
  StopDialog,
} from './dialogs.js';

interface Action {
  title: string;
  icon: LucideIcon;
  dialog: ComponentType<DialogProps>;
  offered(job: JobDetail): boolean;
  /** Has a button of its own. The others are in the menu. */
  prominent?: boolean;
}

const isUnfinished = (job: JobDetail): boolean => isActive(job) || job.state === 'SUSPENDED';
const isResumable = (job: JobDetail): boolean => job.state === 'SUSPENDED' || job.state === 'FAILED';

const ACTIONS: Action[] = [
  { title: 'Resume', icon: Play, dialog: ResumeDialog, offered: isResumable, prominent: true },
  { title: 'Rescale', icon: Scaling, dialog: RescaleDialog, offered: isActive, prominent: true },
  { title: 'Stop', icon: Pause, dialog: StopDialog, offered: isActive, prominent: true },
  {
    title: 'Take a savepoint',
    icon: Save,
    dialog: SavepointDialog,
    offered: (job) => isActive(job) || isResumable(job),
  },
  { title: 'Drain', icon: Waves, dialog: DrainDialog, offered: isUnfinished },
  { title: 'Cancel', icon: Ban, dialog: CancelDialog, offered: isUnfinished },
  {
    title: 'Delete',
    icon: Trash2,
    dialog: DeleteDialog,
    offered: (job) => !isActive(job) && job.state !== 'CANCELLING',
  },
];

export function JobActions({ job }: { job: JobDetail }): ReactNode {
  const [open, setOpen] = useState<Action>();
  const offered = ACTIONS.filter((action) => action.offered(job));
  const buttons = offered.filter((action) => action.prominent || offered.length === 1);
  const inMenu = offered.filter((action) => !buttons.includes(action));
  return (
    <>
      {buttons.map((action) => (
        <Button
          key={action.title}
          variant="default"
          leftSection={<action.icon size={15} aria-hidden />}
          onClick={() => setOpen(action)}
        >
          {action.title}
        </Button>
      ))}
      {inMenu.length > 0 && (
        <Menu width={200}>
          <Menu.Target>
            <Button variant="default" rightSection={<ChevronDown size={15} aria-hidden />}>
              More
            </Button>
          </Menu.Target>
          <Menu.Dropdown>
            <Menu.Item
              component={Link}
              href={`/jobs/${job.id}/upgrade`}
              leftSection={<CircleArrowUp size={15} aria-hidden />}
            >
              Upgrade
            </Menu.Item>
            {inMenu.map((action) => (
              <Menu.Item
                key={action.title}
                leftSection={<action.icon size={15} aria-hidden />}
                onClick={() => setOpen(action)}
              >
                {action.title}
              </Menu.Item>
            ))}
          </Menu.Dropdown>
        </Menu>
      )}
      {open && <open.dialog job={job} onClose={() => setOpen(undefined)} />}
    </>
  );
}

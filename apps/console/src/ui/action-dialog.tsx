import { Button, Modal } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useState } from 'react';
import { Refusal } from './states.js';

interface ActionDialogProps {
  title: string;
  /** The label of the button that does it. */
  verb: string;
  /** Cannot be undone. */
  destructive?: boolean;
  disabled?: boolean;
  /** The dialog closes if it succeeds, and shows why if it does not. */
  act(): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

export function ActionDialog(props: ActionDialogProps): ReactNode {
  const action = useMutation({ mutationFn: props.act, onSuccess: props.onClose });
  // The focus goes back to the button that opened the dialog, or the menu that did.
  const [opener] = useState(
    () => document.querySelector('[aria-haspopup=menu][aria-expanded=true]') ?? document.activeElement,
  );
  useEffect(() => () => (opener as HTMLElement | null)?.focus(), [opener]);
  return (
    <Modal opened title={props.title} onClose={props.onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          action.mutate();
        }}
      >
        {props.children}
        <Refusal error={action.error} />
        <div className="row end">
          <Button variant="default" onClick={props.onClose}>
            Back
          </Button>
          <Button
            type="submit"
            color={props.destructive ? 'red' : undefined}
            loading={action.isPending}
            disabled={props.disabled}
          >
            {props.verb}
          </Button>
        </div>
      </form>
    </Modal>
  );
}

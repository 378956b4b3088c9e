import { Button, PasswordInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { hasStatus } from '../api/api-error.js';
import { queryClient, SESSION_KEY } from '../api/client.js';
import { Logo } from '../shell/logo.js';
import { Refusal } from '../ui/states.js';
import { signIn } from './session.js';
import './sign-in.css';

export function SignInPage({ refusal }: { refusal: unknown }): ReactNode {
  const [token, setToken] = useState('');
  const attempt = useMutation({
    mutationFn: () => signIn({ token: token.trim() }),
    onSuccess: (identity) => queryClient.setQueryData(SESSION_KEY, identity),
  });
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        attempt.mutate();
      }}
    >
      <title>Sign in · Tidemark</title>
      <Logo />
      <h1>Sign in</h1>
      <PasswordInput
        label="Token"
        autoComplete="current-password"
        autoFocus
        required
        withAsterisk={false}
        value={token}
        onChange={(event) => setToken(event.target.value)}
      />
      <Refusal
        error={
          hasStatus(attempt.error, 401) ? 'This token is wrong, or was revoked.' : (attempt.error ?? refusal)
        }
      />
      <Button type="submit" loading={attempt.isPending}>
        Sign in
      </Button>
      <p className="muted small">
        The admin token is <code>TIDEMARK_TOKEN</code>, or else in the file <code>.tidemark/token</code>. The
        command <code>tidemark console</code> prints a link that signs in once.
      </p>
    </form>
  );
}

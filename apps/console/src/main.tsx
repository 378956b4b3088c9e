import '@mantine/core/styles.layer.css';
import './theme/tokens.css';
import { localStorageColorSchemeManager, MantineProvider } from '@mantine/core';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Router } from 'wouter';
import { queryClient } from './api/client.js';
import { ZoneProvider } from './format/zone.js';
import { Pages } from './pages.js';
import { SessionGate } from './session/session-gate.js';
import { Shell } from './shell/shell.js';
import { styleNonce } from './theme/style-nonce.js';
import { theme, themeVariables } from './theme/theme.js';

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <MantineProvider
      theme={theme}
      cssVariablesResolver={themeVariables}
      getStyleNonce={() => styleNonce}
      defaultColorScheme="auto"
      colorSchemeManager={localStorageColorSchemeManager({ key: 'tidemark-appearance' })}
    >
      <QueryClientProvider client={queryClient}>
        <ZoneProvider>
          <Router base="/console">
            <SessionGate>
              <Shell>
                <Pages />
              </Shell>
            </SessionGate>
          </Router>
        </ZoneProvider>
      </QueryClientProvider>
    </MantineProvider>
  </StrictMode>,
);

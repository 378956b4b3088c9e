import { createTheme, type CSSVariablesResolver } from '@mantine/core';

/** Mantine draws the controls. Their colours come from `tokens.css`, like those of everything else. */
export const theme = createTheme({
  fontFamily: 'var(--sans)',
  fontFamilyMonospace: 'var(--mono)',
  primaryColor: 'sea',
  primaryShade: 7,
  defaultRadius: 'md',
  respectReducedMotion: true,
  cursorType: 'pointer',
  colors: {
    sea: [
      '#e7f6fb',
      '#cdebf5',
      '#9dd8ec',
      '#68c3e0',
      '#39b5d8',
      '#1a9cc2',
      '#0f82a6',
      '#0b6a8a',
      '#09566f',
      '#084558',
    ],
    red: [
      '#fdeeee',
      '#fbd9d9',
      '#f7b3b3',
      '#ff9a94',
      '#ff8078',
      '#e5484d',
      '#d12f37',
      '#bf222d',
      '#a01a24',
      '#80141c',
    ],
    dark: [
      '#e4edf1',
      '#bccad2',
      '#94a7b2',
      '#6d818d',
      '#2c3d48',
      '#22313b',
      '#19262f',
      '#121d25',
      '#0e171e',
      '#0a1218',
    ],
  },
  components: {
    Modal: {
      defaultProps: {
        radius: 'lg',
        padding: 'lg',
        centered: true,
        closeButtonProps: { 'aria-label': 'Close' },
      },
    },
    Menu: { defaultProps: { shadow: 'md', position: 'bottom-end', withInitialFocusPlaceholder: false } },
    SegmentedControl: { defaultProps: { size: 'xs', withItemsBorders: false } },
  },
});

const shared = {
  '--mantine-color-body': 'var(--surface)',
  '--mantine-color-text': 'var(--ink)',
  '--mantine-color-dimmed': 'var(--muted)',
  '--mantine-color-placeholder': 'var(--muted)',
  '--mantine-color-anchor': 'var(--sea)',
  '--mantine-color-error': 'var(--bad)',
  '--mantine-color-default-border': 'var(--line-strong)',
};

export const themeVariables: CSSVariablesResolver = () => ({ variables: {}, light: shared, dark: shared });

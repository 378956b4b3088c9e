import { defineConfig } from 'vite';

export default defineConfig({
  base: '/console/',
  resolve: { tsconfigPaths: true },
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    // The content security policy allows no `data:` fonts.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 700,
    // Directives such as `use client` mean nothing here, where all of it runs in the browser.
    rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
    license: { fileName: 'licenses.txt' },
  },
  // `npx vite apps/console` serves the source against a running `tidemark start`.
  server: { proxy: { '/api': { target: 'http://localhost:8081', changeOrigin: false } } },
});

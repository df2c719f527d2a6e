import { cpSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { 'bin/rigport': 'packages/server/dist/cli/bin.js' },
  outdir: 'dist',
  outExtension: { '.js': '.mjs' },
  // What is imported on demand gets a file of its own, so that a station loads only what it uses.
  chunkNames: 'chunks/[name]-[hash]',
  splitting: true,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  // The serial binding is CommonJS, and looks for its binaries in `__dirname/../prebuilds`.
  define: { __dirname: 'import.meta.dirname' },
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
});
cpSync('node_modules/@serialport/bindings-cpp/prebuilds', 'dist/prebuilds', { recursive: true });

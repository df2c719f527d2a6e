import { defineConfig } from 'vite';

/** Replaces the built files by one module that exports their text. */
const asModule = {
  name: 'as-module',
  enforce: 'post',
  generateBundle(_options, bundle) {
    const files = Object.values(bundle);
    const script = files.find((file) => file.type === 'chunk').code;
    const style = String(files.find((file) => file.fileName.endsWith('.css')).source);
    for (const file of files) delete bundle[file.fileName];
    const source = `export const script = ${JSON.stringify(script)};\nexport const style = ${JSON.stringify(style)};\n`;
    this.emitFile({ type: 'asset', fileName: 'assets.js', source });
  },
};

export default defineConfig({
  plugins: [asModule],
  build: { lib: { entry: 'app/main.tsx', name: 'panel', formats: ['iife'] } },
});

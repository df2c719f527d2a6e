import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import rigport from './scripts/eslint-rules.mjs';

const TESTS = ['**/*.test.ts', '**/*.fixture.ts'];
const SERVER = 'packages/server/src';

const otherPackageByPath = {
  regex: '^(\\.\\./)+[^./][^/]*/(src|dist)/',
  message: 'Import a package by its name.',
};
const beyondCore = (message) => ({ regex: '^@rigport/(?!core(/simulation)?$)', message });
const device = {
  regex: '^@rigport/(?!(core(/simulation)?|panel(/.*)?)$)',
  message: 'Only plugins.ts knows a device, and only tests use core/testing.',
};
const boundary = (files, ...patterns) => ({
  files,
  ignores: TESTS,
  rules: {
    'no-restricted-imports': ['error', { patterns: [otherPackageByPath, ...patterns] }],
    // The rule above does not look at import().
    'no-restricted-syntax': [
      'error',
      ...patterns.map(({ regex, message }) => ({
        selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
        message,
      })),
    ],
  },
});

const frontEnds = readdirSync(`${import.meta.dirname}/${SERVER}/front-ends`, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map((entry) => entry.name);

export default defineConfig(
  { ignores: ['**/dist/', '**/.turbo/'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['packages/*/{src,app}/**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ['./tsconfig.json', './packages/panel/app/tsconfig.json'],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },

  {
    files: ['packages/*/{src,app}/**/*.{ts,tsx}'],
    ignores: TESTS,
    plugins: { rigport },
    rules: { 'rigport/no-circles': 'error' },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    ignores: [...TESTS, 'packages/{core,panel,server}/**'],
    rules: { 'rigport/layers': 'error' },
  },
  boundary(['packages/*/{src,app}/**'], beyondCore('A plugin imports only core.')),
  boundary(['packages/core/src/**'], { regex: '^@rigport/', message: 'core imports no other package.' }),
  boundary(['packages/core/src/{*,!(testing)/**}'], {
    regex: '^@rigport/|/testing/',
    message: 'What ships imports neither another package nor testing/.',
  }),
  boundary([`${SERVER}/**`], device),
  {
    files: [`${SERVER}/plugins.ts`],
    rules: { 'no-restricted-imports': 'off', 'no-restricted-syntax': 'off' },
  },
  boundary([`${SERVER}/station/**`], device, {
    regex: '/front-ends/',
    message: 'A station knows no front end.',
  }),
  frontEnds.map((name) =>
    boundary([`${SERVER}/front-ends/${name}/**`], device, {
      regex: `^(\\.\\./)+(front-ends/)?(?!${name}/)(${frontEnds.filter((other) => other !== 'common').join('|')})/`,
      message: 'No front end imports another. What two of them need belongs in common/.',
    }),
  ),
);

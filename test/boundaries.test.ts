import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({ overrideConfig: typescript.configs.disableTypeChecked });

test.each([
  ['core/src/x.ts', '@rigport/skanti', false],
  ['skanti/src/x.ts', '@rigport/core/testing', true],
  ['skanti/src/x.ts', '@rigport/server', false],
  ['skanti/src/x.ts', '../../core/src/clock.js', false],
  ['server/src/plugins.ts', '@rigport/skanti', true],
  ['server/src/cli/x.ts', '@rigport/skanti', false],
  ['server/src/front-ends/kiss/x.ts', '../text/index.js', false],
  ['server/src/station/x.ts', '../front-ends/rigctld/index.js', false],
])('%s importing %s is allowed: %s', async (file, source, allowed) => {
  const [{ messages }] = await eslint.lintText(`import '${source}';\n`, { filePath: `packages/${file}` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['no-restricted-imports']);
});

import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({ overrideConfig: typescript.configs.disableTypeChecked });

const [PATH, LAYER, CIRCLE] = ['no-restricted-imports', 'rigport/layers', 'rigport/no-circles'];

test.each([
  ['core/src/x.ts', '@rigport/skanti', [PATH]],
  ['core/src/simulation/x.ts', '../testing/bench.js', [PATH]],
  ['skanti/src/simulator/x.ts', '@rigport/core/simulation', []],
  ['skanti/src/simulator/x.ts', '@rigport/core/testing', [PATH]],
  ['skanti/src/simulator/x.ts', '@rigport/server', [PATH]],
  ['hal/src/port/x.ts', '../../../core/src/port/clock.js', [PATH]],
  ['server/src/plugins.ts', '@rigport/skanti', []],
  ['server/src/cli/x.ts', '@rigport/skanti', [PATH]],
  ['server/src/cli/x.ts', '@rigport/core/testing', [PATH]],
  ['server/src/front-ends/kiss/x.ts', '../text/index.js', [PATH]],
  ['server/src/station/x.ts', '../front-ends/rigctld/index.js', [PATH]],
  ['hal/src/session/x.ts', '../port/y.js', []],
  ['hal/src/port/x.ts', '../session/y.js', [LAYER]],
  ['hal/src/simulator/x.ts', '../protocol/y.js', [LAYER]],
  ['hal/src/session/x.ts', '../simulator/y.js', [LAYER]],
  ['hal/src/helpers.ts', '@rigport/core', [LAYER]],
  ['skanti/src/control-unit/port/x.ts', '../../common/description/y.js', []],
  ['skanti/src/control-unit/port/x.ts', '../../transceiver-unit/protocol/y.js', [LAYER]],
  // The station's module imports the guard's, for a type or otherwise.
  ['server/src/station/guard.ts', './station.js', [CIRCLE]],
])('%s importing %s breaks %j', async (file, source, rules) => {
  const [{ messages }] = await eslint.lintText(`import '${source}';\n`, { filePath: `packages/${file}` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(rules);
});

// The rules that hold the project's shape. Both count imports of types and import(), which the published ones pass over.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import typescript from 'typescript';

/** Imports run down this list only. */
const LAYERS = ['index', 'driver', 'capabilities', 'session', 'port', 'protocol', 'description'];
/** A package with two devices has the layers once for each, over what they have in common. */
const UNITS = ['control-unit', 'transceiver-unit', 'common'];

function sourceFile(importer, specifier) {
  const path = resolve(dirname(importer), specifier).replace(/\.js$/, '.ts');
  return existsSync(`${path}x`) ? `${path}x` : path;
}

/** Calls `check` with each file that is imported by its path, and reports the complaint that it returns. */
function eachImport(context, check) {
  const visit = ({ source }) => {
    const message = source?.value?.startsWith('.') && check(sourceFile(context.filename, source.value));
    if (message) context.report({ node: source, message });
  };
  return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': visit };
}

function importsOf(file) {
  const { importedFiles } = typescript.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
  return importedFiles.flatMap(({ fileName }) =>
    fileName.startsWith('.') ? sourceFile(file, fileName) : [],
  );
}

const noCircles = {
  create(context) {
    const seen = new Set();
    const wayBack = (file) => {
      if (file === context.filename) return [];
      if (seen.has(file)) return undefined;
      seen.add(file);
      const rest = importsOf(file).reduce((found, next) => found ?? wayBack(next), undefined);
      return rest && [relative(dirname(context.filename), file), ...rest];
    };
    return eachImport(context, (file) => {
      const way = wayBack(file);
      return way && `This import leads back here, through ${way.join(', ')}.`;
    });
  },
};

function placeOf(file) {
  const parts = file.split(`${sep}src${sep}`).at(-1).replace(/\.ts$/, '').split(sep);
  const unit = UNITS.includes(parts[0]) ? parts.shift() : undefined;
  return { unit, layer: parts[0] };
}

function objection(from, to) {
  if (from.layer === 'simulator' || to.layer === 'simulator') {
    const isAllowed = from.layer === to.layer || from.layer === 'index';
    return !isAllowed && 'A simulator and its driver share nothing.';
  }
  if (from.unit && to.unit !== from.unit && to.unit !== 'common') return 'Two devices share only common/.';
  const runsUp = LAYERS.indexOf(to.layer) < LAYERS.indexOf(from.layer);
  return runsUp && `${from.layer} may not import ${to.layer}. The order is ${LAYERS.join(', ')}.`;
}

const layers = {
  create(context) {
    const from = placeOf(context.filename);
    if ([...LAYERS, 'simulator'].includes(from.layer))
      return eachImport(context, (file) => objection(from, placeOf(file)));
    const message = `A plugin's code belongs in one of ${LAYERS.join(', ')} or simulator.`;
    return { Program: (node) => context.report({ node, message }) };
  },
};

export default { rules: { 'no-circles': noCircles, layers } };

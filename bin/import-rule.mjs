// The linter's rule for the order of folders and against cycles. The usual plug-in passes over imports of types.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({
      pos,
      to: path.join(path.dirname(file), fileName.replace(/\.js$/, '.ts')),
    }));
}

const known = new Map();

function importsOf(file) {
  const time = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (known.get(file)?.time !== time)
    known.set(file, { time, imports: importsIn(file, fs.readFileSync(file, 'utf8')) });
  return known.get(file)?.imports ?? [];
}

function wayBetween(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const way = wayBetween(next.to, to, seen);
    if (way) return [from, ...way];
  }
  return undefined;
}

/** The files beside the listed folders join them, and so come last. */
function rankIn(parent, folders, file) {
  const [first] = path.relative(parent, file).split(path.sep);
  return first === '..' ? NaN : [...folders, first].indexOf(first);
}

export const importRule = {
  meta: { schema: [{ type: 'object' }] },
  create: ({ filename, sourceCode, options: [order], report, cwd }) => ({
    Program() {
      for (const { pos, to } of importsIn(filename, sourceCode.text)) {
        const complain = (message) => report({ loc: sourceCode.getLocFromIndex(pos), message });
        for (const [parent, list] of Object.entries(order)) {
          const [own, other] = [filename, to].map((file) =>
            rankIn(path.join(cwd, parent), list.split(' '), file),
          );
          if (own < other) complain(`In ${parent}/, a folder imports only from those before it: ${list}.`);
        }
        const way = wayBetween(to, filename);
        if (way) complain(`A cycle: ${way.map((file) => path.relative(cwd, file)).join(' → ')}.`);
      }
    },
  }),
};

import fs from 'node:fs';
import path from 'node:path';
import { buildProgram } from '../src/cli/program.ts';
import { CATALOGUE } from '../src/findings/catalogue.ts';
import { loadMapping } from '../src/mapping/load.ts';
import { ROOT, tempFolder, writeFiles } from './helpers/folders.js';

const page = (name) => fs.readFileSync(path.join(ROOT, 'docs', name), 'utf8');

test('every finding code is documented, with its severity', () => {
  const documented = [...page('findings.md').matchAll(/^\| `([\w-]+)` +\| (\w+)/gm)].map(
    ([, code, severity]) => [code, severity],
  );
  expect(Object.fromEntries(documented)).toEqual(
    Object.fromEntries(Object.entries(CATALOGUE).map(([code, { severity }]) => [code, severity])),
  );
});

test('every command and flag is documented', () => {
  const words = buildProgram().commands.flatMap((command) => [
    command.name(),
    ...command.options.map(({ long }) => long),
  ]);
  expect(words.filter((word) => !new RegExp(`[\`\\s]${word}\\b`).test(page('commands.md')))).toEqual([]);
});

test('every mapping in the manual loads', () => {
  const pages = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
  const examples = pages
    .flatMap((name) => [...page(name).matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text))
    .filter((text) => text.includes('rules:'));
  expect(examples.length).toBeGreaterThan(1);
  for (const text of examples) {
    expect(
      loadMapping([path.join(writeFiles(tempFolder(), { 'lab.yaml': text }), 'lab.yaml')]).rules.length,
    ).toBeGreaterThan(0);
  }
});

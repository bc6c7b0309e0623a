import fs from 'node:fs';
import path from 'node:path';
import { buildProgram } from '../src/cli/program.ts';
import { CATALOGUE } from '../src/findings/catalogue.ts';
import { ROOT } from './helpers/folders.js';

const page = (name) => fs.readFileSync(path.join(ROOT, 'docs', name), 'utf8');

test('every finding code is documented, with its class', () => {
  const documented = [...page('findings.md').matchAll(/^\| `([\w-]+)` +\| (\w+)/gm)].map(
    ([, code, severity]) => [code, severity],
  );
  expect(Object.fromEntries(documented)).toEqual(
    Object.fromEntries(
      Object.entries(CATALOGUE).map(([code, { severity, effect }]) => [code, effect ?? severity]),
    ),
  );
});

test('every command and flag is documented', () => {
  const words = buildProgram().commands.flatMap((command) => [
    command.name(),
    ...command.options.map(({ long }) => long),
  ]);
  expect(words.filter((word) => !new RegExp(`[\`\\s]${word}\\b`).test(page('commands.md')))).toEqual([]);
});

test('every link leads to a file, and to a heading in it', () => {
  const docs = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
  const anchorsOf = (name) =>
    [...page(name).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...docs, '../README.md', '../CONTRIBUTING.md', '../CHANGELOG.md'].flatMap((name) =>
    [...page(name).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? path.join(path.dirname(name), file) : name;
      const exists = fs.existsSync(path.join(ROOT, 'docs', target));
      return exists && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${name}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

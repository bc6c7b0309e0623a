import fs from 'node:fs';
import path from 'node:path';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { importRule } from '../bin/import-rule.mjs';
import { ROOT, tempFolder, writeFiles } from './helpers/folders.js';

function complaints(files) {
  const cwd = writeFiles(tempFolder(), files);
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: tseslint.parser },
    plugins: { own: { rules: { importRule } } },
    rules: { 'own/importRule': ['error', { src: 'low high', 'src/high': 'first second' }] },
  };
  const [[name, text]] = Object.entries(files);
  return new Linter({ cwd }).verify(text, config, path.join(cwd, name)).map(({ message }) => message);
}

test.each([
  ['an earlier folder', { 'src/high/a.ts': "import { b } from '../low/b.js';", 'src/low/b.ts': '' }, []],
  [
    'a later folder',
    { 'src/low/a.ts': "import type { B } from '../high/b.js';", 'src/high/b.ts': '' },
    [/^In src\/,/],
  ],
  [
    'a later stage',
    { 'src/high/first/a.ts': "await import('../second/b.js');", 'src/high/second/b.ts': '' },
    [/^In src\/high/],
  ],
  [
    'the file that joins the stages',
    { 'src/high/first/a.ts': "import '../all.js';", 'src/high/all.ts': '' },
    [/^In src\/high/],
  ],
  [
    'a cycle of types',
    {
      'src/low/a.ts': "import type { B } from './b.js';",
      'src/low/b.ts': "import type { A } from './a.js';",
    },
    [/^A cycle/],
  ],
])('the linter judges an import of %s', (_, files, expected) => {
  expect(complaints(files)).toEqual(expected.map((message) => expect.stringMatching(message)));
});

test('planning, walking and applying name no legacy format', () => {
  const files = fs
    .readdirSync(path.join(ROOT, 'src'), { recursive: true })
    .filter((name) => /^(plan|apply|archive).*\.ts$/.test(name));
  const naming = files.filter((name) =>
    /\b(idd|mg[hz]|brains2|octree|annot|freesurfer|analyze|hdf5)\b/i.test(
      fs.readFileSync(path.join(ROOT, 'src', name), 'utf8'),
    ),
  );
  expect([files.length > 50, naming]).toEqual([true, []]);
});

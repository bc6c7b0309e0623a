import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { importRule } from './bin/import-rule.mjs';

// Data flows down each list: a folder may import only from those before it.
const ORDER = {
  src: 'support findings bids formats mapping archive plan-file plan infer apply export migration cli',
  'src/plan': 'match name read measure describe check people place',
  'src/apply': 'disk journal decide transfer verify undo',
};
const PURE = ['findings', 'bids', 'plan-file', 'plan'];
const DISK = ['fs', 'node:fs', 'node:fs/promises', 'fs-extra', 'fast-glob'];

export default tseslint.config(
  { ignores: ['dist', 'demo', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      'no-restricted-properties': [
        'error',
        ...['localeCompare', 'toLocaleString', 'toLocaleLowerCase', 'toLocaleUpperCase'].map((property) => ({
          property,
          message: 'A plan must not depend on the locale.',
        })),
      ],
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { structure: { rules: { imports: importRule } } },
    rules: { 'structure/imports': ['error', ORDER] },
  },
  {
    files: PURE.map((folder) => `src/${folder}/**/*.ts`),
    rules: {
      'no-restricted-imports': [
        'error',
        ...DISK.map((name) => ({ name, message: 'This folder has no disk.' })),
      ],
    },
  },
  { files: ['templates/*.js', 'test/browser/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['bin/*.js', 'bench/*.cjs'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/**/*.js'], languageOptions: { globals: globals.jest } },
);

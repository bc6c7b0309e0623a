import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Data flows down this list: a folder may import only from those before it.
const LAYERS = [
  'support',
  'findings',
  'bids',
  'formats',
  'mapping',
  'archive',
  'plan-file',
  'plan',
  'apply',
  'export',
  'migration',
  'cli',
];
const PURE = ['findings', 'bids', 'plan-file', 'plan'];
const DISK = ['fs', 'node:fs', 'node:fs/promises', 'fs-extra', 'fast-glob'];

const layering = LAYERS.map((layer, position) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths: PURE.includes(layer) ? DISK.map((name) => ({ name, message: `${layer}/ has no disk.` })) : [],
        patterns: [...LAYERS.slice(position + 1).map((later) => `${later}/`), 'index\\.js$'].map((later) => ({
          regex: `^(\\.\\./)+${later}`,
          message: 'See the table of layers in docs/architecture.md.',
        })),
      },
    ],
  },
}));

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
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      'no-restricted-properties': [
        'error',
        ...['localeCompare', 'toLocaleString', 'toLocaleLowerCase', 'toLocaleUpperCase'].map((property) => ({
          property,
          message: 'A plan must not depend on the locale.',
        })),
      ],
    },
  },
  ...layering,
  { files: ['templates/*.js', 'test/browser/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['bin/*.js', 'bench/*.cjs'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/**/*.js'], languageOptions: { globals: globals.jest } },
);

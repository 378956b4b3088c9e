import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const TESTS = ['**/*.test.{ts,tsx}', 'test/**', '*.config.ts'];

/** The libraries that each library may import. Apps import any library, and nothing imports an app. */
const MAY_IMPORT = {
  core: [],
  rest: ['core'],
  host: ['core'],
  connectors: ['core'],
  client: ['core', 'rest', 'jobfile'],
  sdk: ['core', 'connectors'],
  jobfile: ['core', 'connectors', 'sdk'],
  messaging: ['core', 'host'],
  storage: ['core', 'host', 'migrations'],
};

const importRules = Object.entries(MAY_IMPORT).map(([library, allowed]) => ({
  files: [`libs/${library}/**`],
  ignores: TESTS,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^#(?!(${[library, ...allowed].join('|')})/)`,
            message: `libs/${library} may import only: ${allowed.join(', ') || 'itself'}.`,
          },
          ...(library === 'core'
            ? [
                {
                  regex: '^(node:(?!zlib$)|@nestjs/|pg$|typeorm|bullmq|ioredis)',
                  message: 'The engine has no I/O and no framework. Add a port.',
                },
              ]
            : []),
        ],
      },
    ],
  },
}));

const zones = [
  { target: './libs', from: './apps' },
  ...Object.entries(MAY_IMPORT).map(([library, allowed]) => ({
    target: `./libs/${library}`,
    from: './libs',
    except: [library, ...allowed].map((name) => `./${name}`),
  })),
];

export default defineConfig(
  { ignores: ['dist', '.tidemark'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-call': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: TESTS, rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['apps/console/src/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  importRules,
);

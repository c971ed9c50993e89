import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const PACKAGES = ['dsl', 'compiler', 'transformer', 'driver', 'kernels', 'cli'];

/** Imports run one way, so that a built app holds neither `typescript` nor the compiler. */
function layer(name, allowed, exception) {
  const banned = PACKAGES.filter((other) => other !== name && !allowed.includes(other));
  const unless = exception ? `(?!${exception}$)` : '';
  const patterns = [`^(\\.\\./)+${unless}(${banned.join('|')})/`];
  if (!allowed.includes('typescript')) patterns.push('^typescript$');
  const message = `${name} may import only: ${allowed.join(', ') || 'itself'}.`;
  return {
    files: [`packages/${name}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: patterns.map((regex) => ({ regex, message })) },
      ],
    },
  };
}

export default defineConfig(
  { ignores: ['dist', '.cache', 'coverage', '**/__snapshots__'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    rules: {
      // Under noUncheckedIndexedAccess, `xs[i]!` is how an index known to be in range is written.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['packages/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  layer('dsl', []),
  layer('compiler', ['dsl']),
  layer('transformer', ['dsl', 'compiler', 'typescript']),
  layer('driver', ['dsl']),
  // The autotuner shares the driver's cache folder, with its size limit.
  layer('kernels', [], 'driver/disk-cache.ts'),
);

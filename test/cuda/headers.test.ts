/** Our copies of the toolkit's constants, symbols and prototypes, checked by a compiler. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import * as constants from '../../packages/driver/cuda/constants.ts';
import {
  DRIVER_PROTOTYPES,
  EARLIER_SYMBOLS,
  NVRTC_PROTOTYPES,
} from '../../packages/driver/cuda/prototypes.ts';
import { requires } from '../support/availability.ts';
import { includeFolder } from './toolkit.ts';
import { REAL_NVRTC } from './vendor-tools.ts';

beforeEach((context) => requires(context, 'nvcc', 'g++'));

const PREFIXES: Record<keyof typeof constants, string> = {
  ERROR: 'CUDA_ERROR_',
  FATAL_ERROR: 'CUDA_ERROR_',
  FLAG: 'CU_',
  FUNCTION_ATTRIBUTE: 'CU_FUNC_ATTRIBUTE_',
  DEVICE_NUMBER: 'CU_DEVICE_ATTRIBUTE_',
  DEVICE_BOOLEAN: 'CU_DEVICE_ATTRIBUTE_',
};

/** Each of koffi's types as a test of the C type that it is passed for. */
const MATCHERS = `
#include <type_traits>
template <class T> constexpr bool is_ptr = std::is_pointer_v<T> || std::is_same_v<T, unsigned long long>;
template <class T> constexpr bool is_int = std::is_same_v<T, int> || (std::is_enum_v<T> && sizeof(T) == 4);
template <class T> constexpr bool is_uint = std::is_same_v<T, unsigned>;
template <class T> constexpr bool is_uint8 = std::is_same_v<T, unsigned char>;
template <class T> constexpr bool is_size_t = std::is_same_v<T, size_t>;
template <class T> constexpr bool is_str = std::is_same_v<T, const char *>;
template <class T> constexpr bool is_strs = std::is_same_v<T, const char *const *>;
#define QUOTE(name) #name
#define SYMBOL(name) QUOTE(name)`;

/** What the compiler complains of. */
function complaints(header: string, lines: string[]): string[] {
  const input = [`#include "${header}"`, MATCHERS, ...lines].join('\n');
  const args = ['-x', 'c++', '-std=c++17', '-fsyntax-only', `-I${includeFolder()}`, '-'];
  return spawnSync('g++', args, { input, encoding: 'utf8' }).stderr.match(/error: .*/g) ?? [];
}

function prototypeChecks(table: Record<string, string>): string[] {
  return Object.entries(table).map(([symbol, prototype]) => {
    const types = prototype.split(' ');
    const names = types.map((_, at) => `T${at}`);
    const tests = types.map((type, at) => `is_${type}<T${at}>`);
    const name = symbol.replace(/_v\d$/, '');
    return `template <class R, ${names.map((each) => `class ${each}`)}>
      constexpr bool fits_${symbol}(R (*)(${names})) { return is_int<R> && ${tests.join(' && ')}; }
      static_assert(fits_${symbol}(${name}), "the parameters of ${name}");
      static_assert(!__builtin_strcmp(SYMBOL(${name}), "${symbol}"), "the symbol of ${name}");`;
  });
}

test('constants, symbol versions and parameters are those of cuda.h', () => {
  const values = Object.entries(constants).flatMap(([table, codes]) =>
    Object.entries(codes).map(([key, value]) => {
      const name =
        PREFIXES[table as keyof typeof constants] + key.replace(/[A-Z]/g, '_$&').toUpperCase();
      return `static_assert(${name} == ${value}, "${name}");`;
    }),
  );
  const earlier = Object.entries(EARLIER_SYMBOLS).map(
    ([symbol, old]) => `static_assert(std::is_same_v<decltype(&${symbol}), PFN_${old}_v2000>);`,
  );
  expect(
    complaints('cudaTypedefs.h', [...values, ...prototypeChecks(DRIVER_PROTOTYPES), ...earlier]),
  ).toEqual([]);
});

test('a wrong version or parameter is found', () => {
  expect(complaints('cuda.h', prototypeChecks({ cuMemAlloc: 'ptr uint' }))).toEqual([
    expect.stringContaining('the parameters of cuMemAlloc'),
    expect.stringContaining('the symbol of cuMemAlloc'),
  ]);
});

const nvrtcHeader = REAL_NVRTC && join(dirname(REAL_NVRTC), '../include/nvrtc.h');
if (nvrtcHeader && existsSync(nvrtcHeader)) {
  test('parameters are those of nvrtc.h', () => {
    expect(complaints(nvrtcHeader, prototypeChecks(NVRTC_PROTOTYPES))).toEqual([]);
  });
}

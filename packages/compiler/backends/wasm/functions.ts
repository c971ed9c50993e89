/** The functions of every module, in order, with their signatures. All values are `i32`. */
export const SIGNATURES = {
  plainThread: { params: 6, results: 1 },
  meteredThread: { params: 6, results: 1 },
  run: { params: 6, results: 1 },
  attempt: { params: 6, results: 1 },
  warm: { params: 1, results: 0 },
  record: { params: 2, results: 1 },
} as const;

export type FunctionName = keyof typeof SIGNATURES;

export const FUNCTION_NAMES = Object.keys(SIGNATURES) as FunctionName[];

export function functionIndex(name: FunctionName): number {
  return FUNCTION_NAMES.indexOf(name);
}

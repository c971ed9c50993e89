export * from 'tscompute/dsl';
export { default as sumOf, dot as product, LIMITS } from './helpers.ts';
export * as helpers from './helpers.ts';

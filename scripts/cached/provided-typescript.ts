/**
 * Stands in for `typescript` in the compiler's own file. esbuild would copy the thousands of exports
 * for each module that imports them; this copies them once, and without their getters.
 */
declare const providedTypeScript: object;

export default { ...providedTypeScript };

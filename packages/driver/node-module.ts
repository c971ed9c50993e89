/**
 * Gives one of Node's own modules, in place of an import. A bundle hoists every import to its start,
 * whichever back end is used, and an ES import also loads all that the module would load lazily.
 */
export const nodeModule = process.getBuiltinModule;

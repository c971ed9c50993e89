import type { Plugin } from 'esbuild';
import { checkOptions, type Options } from './options.ts';
import { esbuildPlugin } from './plugins/esbuild.ts';

export type { Options };

/** The esbuild plugin that compiles `@kernel` functions. */
export default function tscompute(options: Options = {}): Plugin {
  return esbuildPlugin(checkOptions(options));
}

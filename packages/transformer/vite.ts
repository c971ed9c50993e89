import { checkOptions, type Options } from './options.ts';
import { vitePlugin } from './plugins/vite.ts';

export type { Options };

/**
 * The Vite plugin that compiles `@kernel` functions, for Vitest too. Its type is the part that every
 * version of Vite agrees on.
 */
export default function tscompute(options: Options = {}): { name: string } {
  return vitePlugin(checkOptions(options));
}

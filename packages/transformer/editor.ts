import type ts from 'typescript';
import { editorPlugin } from './plugins/editor.ts';

/** The language-service plugin that shows kernel errors and inferred number types: `{ "name": "tscompute/editor" }`. */
export default function tscompute(modules: { typescript: typeof ts }): ts.server.PluginModule {
  return { create: (info) => editorPlugin(modules.typescript, info) };
}

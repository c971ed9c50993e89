/** Few apps run a tool, and a bundled import would load Node's networking at the start of every one. */
export function childProcess(): typeof import('node:child_process') {
  return process.getBuiltinModule('node:child_process');
}

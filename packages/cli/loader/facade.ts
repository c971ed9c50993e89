/** The ES module that stands for a CommonJS file, and hands it to `require`. */
import { CAN_REQUIRE_LINKED_MODULES } from './node-release.ts';

const IMPORT_MODULE = `import Module from 'node:module';`;

/** Node would look for a CommonJS file's exports in its TypeScript. esbuild lists them at the end. */
function exportsOf(code: string): { names: string[]; quotedStars: string[] } {
  const listed = /^0 && \(module\.exports = \{([^]*?)\}\);$/m.exec(code)?.[1] ?? '';
  const names: string[] = [];
  const quotedStars: string[] = [];
  for (const line of listed.split('\n')) {
    const item = line.trim().replace(/,$/, '');
    const star = /^\.\.\.require\((.*)\)$/.exec(item);
    const name = /^(?:"(.*)"|[^:]+)/.exec(item);
    if (star) quotedStars.push(star[1]!);
    else if (name) names.push(name[1] ?? name[0]);
  }
  return { names, quotedStars };
}

function exporting(loading: string, names: readonly string[]): string[] {
  return [
    // Under the file's own URL, a stack trace would map this code to a line of the file.
    '//# sourceURL=tscompute:commonjs',
    IMPORT_MODULE,
    `const loaded = ${loading};`,
    'export default loaded;',
    ...names.map((name, index) => {
      const key = JSON.stringify(name);
      // A file may replace its exports with null.
      return `const export${index} = loaded?.[${key}]; export { export${index} as ${key} };`;
    }),
  ];
}

export function importFacade(path: string, code: string): string {
  const { names, quotedStars } = exportsOf(code);
  const quoted = JSON.stringify(path);
  const loading = `Module.createRequire(${quoted})(${quoted})`;
  const lines = exporting(loading, names);
  if (quotedStars.length > 0 && CAN_REQUIRE_LINKED_MODULES) {
    // Node runs the targets of `export *` before this module's body, so the file must come sooner.
    const first = `data:text/javascript,${encodeURIComponent(IMPORT_MODULE + loading)}`;
    lines.push(`import "${first}";`);
  }
  return [...lines, ...quotedStars.map((star) => `export * from ${star};`)].join('\n');
}

/** Only this private call makes a file `require.main` under both kinds of hooks. */
export function entryFacade(path: string, code: string): string {
  const loading = `Module._load(${JSON.stringify(path)}, null, true)`;
  return exporting(loading, exportsOf(code).names).join('\n');
}

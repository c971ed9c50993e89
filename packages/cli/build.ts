import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DataType } from '../dsl/data-type.ts';
import { TARGETS, type Entry, type Target } from '../dsl/format.ts';
import { layout } from '../dsl/layout.ts';
import { hasErrors } from '../transformer/diagnostic.ts';
import { UsageError } from '../transformer/options.ts';
import { parseFlags, printJson } from './command.ts';
import { COMPILE_FLAGS, compileFiles, type FoundKernel } from './compile-files.ts';

const FILE_KINDS: Record<Target, { extension: string; encoding: BufferEncoding }> = {
  'opencl-c': { extension: 'cl', encoding: 'utf8' },
  spirv: { extension: 'spv', encoding: 'base64' },
  cuda: { extension: 'cu', encoding: 'utf8' },
  wasm: { extension: 'wasm', encoding: 'base64' },
  js: { extension: 'js', encoding: 'utf8' },
};

/** Only our own debugger can run the `js` target. */
const DEFAULT_TARGETS = TARGETS.filter((target) => target !== 'js');

/** A type with the sizes and offsets that another language needs to lay it out. */
function withLayout(type: DataType): object {
  const { size, alignment, offsets } = layout(type);
  const whole = { ...type, size, alignment };
  if (type.kind === 'array') return { ...whole, element: withLayout(type.element) };
  if (type.kind !== 'struct') return whole;
  const fields = type.fields.map((field, i) => ({
    ...field,
    type: withLayout(field.type),
    offset: offsets[i],
  }));
  return { ...whole, fields };
}

/** Names that are safe in a path, and distinct even where the file system ignores case. */
function fileStems(kernels: readonly FoundKernel[]): string[] {
  const taken = new Set<string>();
  return kernels.map(({ name }) => {
    const base = name
      .normalize()
      .replace(/[^\p{L}\p{N}_]+/gu, '_')
      .slice(0, 60);
    let stem = base;
    for (let n = 2; taken.has(stem.toLowerCase()); n++) stem = `${base}-${n}`;
    taken.add(stem.toLowerCase());
    return stem;
  });
}

function filesOf({ kernel }: FoundKernel, stem: string): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  function describe(target: Target, suffix: string, entry: Entry | undefined): object | undefined {
    if (!entry) return undefined;
    const { extension, encoding } = FILE_KINDS[target];
    const { code, ptx, ...rest } = entry;
    const file = `${stem}${suffix}.${extension}`;
    files.set(file, Buffer.from(code, encoding));
    if (ptx) files.set(`${stem}.ptx`, Buffer.from(ptx));
    return { file, ...(ptx && { ptxFile: `${stem}.ptx` }), ...rest };
  }
  const code = TARGETS.flatMap((target) => {
    if (!kernel.code[target]) return [];
    const { scalar, cpu, unsupported } = kernel.code[target];
    const forms = {
      scalar: describe(target, '', scalar),
      cpu: describe(target, scalar ? '.cpu' : '', cpu),
    };
    return [[target, { ...forms, unsupported }] as const];
  });
  const params = kernel.params.map((param) => ({ ...param, type: withLayout(param.type) }));
  const description = {
    ...kernel,
    tscompute: 'description',
    params,
    code: Object.fromEntries(code),
  };
  return files.set(`${stem}.json`, Buffer.from(`${JSON.stringify(description, undefined, 2)}\n`));
}

export function build(args: string[]): number {
  const { values, positionals } = parseFlags(args, {
    ...COMPILE_FLAGS,
    ptx: { type: 'string' },
    out: { type: 'string', short: 'o' },
  });
  const { out } = values;
  if (positionals.length === 0)
    throw new UsageError('Name the files or folders that hold the kernels.');
  if (!out) throw new UsageError('Name the folder to write to, with --out DIR.');

  const compilation = compileFiles(positionals, values, DEFAULT_TARGETS);
  const { diagnostics } = compilation;
  const kernels = hasErrors(diagnostics) ? [] : compilation.kernels;
  if (!values.json) compilation.printDiagnostics();
  if (kernels.length === 0 && !hasErrors(diagnostics)) {
    console.error(
      'Found no kernel. Mark each with /** @kernel */; a template needs a use with its arguments.',
    );
  }

  const stems = fileStems(kernels);
  const written = kernels.map((found, index) => {
    mkdirSync(out, { recursive: true });
    const files = Array.from(filesOf(found, stems[index]!), ([name, content]) => {
      writeFileSync(join(out, name), content);
      return join(out, name);
    });
    for (const [target, { unsupported }] of Object.entries(found.kernel.code)) {
      if (unsupported) console.error(`${found.name} has no ${target} code: ${unsupported}`);
    }
    return { name: found.name, files };
  });
  if (values.json) printJson({ kernels: written, diagnostics });
  else for (const { name, files } of written) console.log(`${name}: ${files.join(' ')}`);
  return written.length > 0 ? 0 : 1;
}

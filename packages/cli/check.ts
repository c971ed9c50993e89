import type { Remark } from '../compiler/options.ts';
import { TARGETS, type Position } from '../dsl/format.ts';
import { hasErrors } from '../transformer/diagnostic.ts';
import { count, parseFlags, printJson } from './command.ts';
import { COMPILE_FLAGS, compileFiles, type FoundKernel } from './compile-files.ts';

function place({ file, line, column }: Position): string {
  return `${file}:${line}:${column}`;
}

/** The targets that have no code for a kernel, with their reasons. */
function unsupported({ kernel }: FoundKernel): { target: string; reason: string }[] {
  return Object.entries(kernel.code).flatMap(([target, { unsupported: reason }]) =>
    reason === undefined ? [] : [{ target, reason }],
  );
}

/** One line for each remark, naming all the targets that it holds for. */
function remarkLines(remarks: readonly Remark[]): string[] {
  const targets = new Map<string, Set<string>>();
  for (const { kind, span, message, target } of remarks) {
    const line = `  ${kind.padEnd(8)} ${place(span)}  ${message}`;
    targets.set(line, (targets.get(line) ?? new Set()).add(target));
  }
  return Array.from(targets, ([line, names]) => `${line} [${[...names].join(', ')}]`);
}

/** The accesses inside an installed template are many, and not the user's to change. */
function isInPackage({ kind, span }: Remark): boolean {
  return ['gather', 'scatter', 'check'].includes(kind) && span.file.includes('node_modules/');
}

function refusals(found: FoundKernel): string[] {
  return unsupported(found).map(({ target, reason }) => `cannot run as ${target}: ${reason}`);
}

function explanation(found: FoundKernel): string {
  const { name, kernel, remarks } = found;
  const none = (kind: Remark['kind'], text: string): string[] =>
    remarks.some((remark) => remark.kind === kind) ? [] : [`  ${text}`];
  const isWidened = remarks.some(({ kind }) => kind === 'widened');
  return [
    `${name} (${place(kernel.position)})`,
    ...remarkLines(remarks.filter((remark) => !isInPackage(remark))),
    ...(remarks.some(isInPackage)
      ? ['  --json also lists the accesses inside installed packages.']
      : []),
    ...(isWidened
      ? none('gather', 'No access is a gather.')
      : none('scalar', 'It was not widened.')),
    ...(remarks.length > 0 ? none('check', 'Every bounds check is proved or hoisted.') : []),
    ...refusals(found).map((refusal) => `  It ${refusal}`),
    '',
  ].join('\n');
}

export function check(args: string[]): number {
  const { values, positionals } = parseFlags(args, {
    ...COMPILE_FLAGS,
    explain: { type: 'boolean' },
  });
  const compilation = compileFiles(positionals.length > 0 ? positionals : ['.'], values, TARGETS);
  const { kernels, diagnostics } = compilation;
  if (values.json) {
    const described = kernels.map((found) => ({
      name: found.name,
      position: found.kernel.position,
      unsupported: unsupported(found),
      ...(values.explain && { remarks: found.remarks }),
    }));
    printJson({ kernels: described, diagnostics });
  } else {
    compilation.printDiagnostics();
    for (const found of kernels) {
      if (values.explain) console.log(explanation(found));
      else for (const refusal of refusals(found)) console.log(`${found.name} ${refusal}`);
    }
    const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
    const warnings = diagnostics.length - errors;
    console.log(
      `${count(kernels.length, 'kernel')} compiled, ${count(errors, 'error')}, ${count(warnings, 'warning')}.`,
    );
  }
  return hasErrors(diagnostics) ? 1 : 0;
}

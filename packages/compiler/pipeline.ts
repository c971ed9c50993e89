/** The passes, in order. */
import type { Target } from '../dsl/format.ts';
import { checkBarriers } from './analysis/barriers.ts';
import type { Block, Kernel } from './ir/nodes.ts';
import { validate } from './ir/validate.ts';
import type { CompileOptions, Remark } from './options.ts';
import { versionChecks } from './passes/bounds/version-checks.ts';
import { proveChecks } from './passes/bounds/prove-checks.ts';
import { CPU_OPTIMISATIONS, type CpuShape, type Remarker } from './passes/cpu/context.ts';
import { mapToCpu, type CpuForm, type CpuMapper } from './passes/cpu/map-to-cpu.ts';
import { guardDivision } from './passes/guard-division.ts';
import { hoistBounds } from './passes/hoist-bounds.ts';
import { inlineForVectors, inlineLibrary } from './passes/inline-library.ts';
import { insertChecks } from './passes/insert-checks.ts';
import { lowerFloatAtomics } from './passes/lower-float-atomics.ts';
import { lowerPrints } from './passes/lower-prints.ts';
import { mapToItems } from './passes/map-to-items.ts';
import { promotePrivateArrays } from './passes/promote.ts';
import { shareValues } from './passes/share-values.ts';
import { simplify } from './passes/simplify.ts';
import { unroll } from './passes/unroll.ts';
import { usesGroups } from './requirements.ts';

/** The names that `CompileOptions.without` takes. Leaving any out changes no result. */
export const OPTIMISATIONS: readonly string[] = [
  'simplify',
  'unroll',
  'share-values',
  'promote',
  'hoist-bounds',
  'prove-checks',
  ...CPU_OPTIMISATIONS,
];

interface Pass {
  readonly name: string;
  readonly run: (kernel: Kernel) => Kernel;
}

function onBody(name: string, run: (body: Block) => Block): Pass {
  return {
    name,
    run: (kernel) => {
      const body = run(kernel.body);
      return body === kernel.body ? kernel : { ...kernel, body };
    },
  };
}

const SIMPLIFY = onBody('simplify', (body) => simplify(body, false));

const CHECKS_AND_PRINTS: readonly Pass[] = [
  { name: 'insert-checks', run: insertChecks },
  { name: 'lower-prints', run: lowerPrints },
];

export class Pipeline {
  readonly usesGroups: boolean;
  /** What `common` left undone because the kernel is so large. */
  readonly remarks: Omit<Remark, 'target'>[] = [];
  private readonly cpuMappers = new Map<Kernel, CpuMapper>();

  constructor(
    private readonly source: Kernel,
    private readonly options: CompileOptions,
  ) {
    this.usesGroups = usesGroups(source);
  }

  /** What all targets share. Throws the `CompileError`s of misplaced barriers. */
  common(): Kernel {
    const { source } = this;
    if (this.options.validate) validate(source, 'the front end');
    const simplifyBeforeChecks = onBody('simplify', (body) => simplify(body, source.checked));
    const simple = this.run(source, [simplifyBeforeChecks]);
    const unrolled = this.run(simple, [onBody('unroll', (body) => unroll(body, this.noteRolled))]);
    const tidy = this.run(unrolled, [
      ...(unrolled === simple ? [] : [onBody('share-values', shareValues), simplifyBeforeChecks]),
      onBody('promote', promotePrivateArrays),
    ]);
    const errors = checkBarriers(tidy);
    if (errors.length) throw errors.length === 1 ? errors[0]! : new AggregateError(errors);
    return this.run(tidy, [
      ...CHECKS_AND_PRINTS,
      SIMPLIFY,
      onBody('hoist-bounds', hoistBounds),
      { name: 'prove-checks', run: proveChecks },
      onBody('lower-float-atomics', lowerFloatAtomics),
    ]);
  }

  withLibrary(kernel: Kernel, target: Target): Kernel {
    return this.run(kernel, [
      onBody('inline-library', (body) => inlineLibrary(body, target, this.options.library)),
    ]);
  }

  itemForm(kernel: Kernel): Kernel {
    return this.run(kernel, [
      { name: 'hoist-checks', run: versionChecks },
      ...this.toItems,
      SIMPLIFY,
    ]);
  }

  /** The `item` form with no optimisation, so that a debugger finds the source's lines and names. */
  debugForm({ sites }: Kernel, target: Target): Kernel {
    const lowered = this.run({ ...this.source, sites }, [
      ...CHECKS_AND_PRINTS,
      onBody('lower-float-atomics', lowerFloatAtomics),
    ]);
    return this.run(this.withLibrary(lowered, target), this.toItems);
  }

  cpuForm(common: Kernel, shape: CpuShape, remark: Remarker): CpuForm {
    let mapper = this.cpuMappers.get(common);
    if (!mapper) {
      const lowered = this.run(common, [
        onBody('inline-library', (body) => inlineForVectors(body, this.options.library)),
        onBody('guard-division', guardDivision),
        SIMPLIFY,
      ]);
      mapper = mapToCpu(lowered, { usesGroups: this.usesGroups, enabled: this.enabled });
      this.cpuMappers.set(common, mapper);
    }
    const { kernel, gains } = mapper(shape, remark);
    if (this.options.validate) validate(kernel, 'map-to-cpu');
    return { kernel: this.run(kernel, [SIMPLIFY]), gains };
  }

  private readonly toItems: readonly Pass[] = [
    onBody('guard-division', guardDivision),
    { name: 'map-to-items', run: (unmapped) => mapToItems(unmapped, this.usesGroups) },
  ];

  private readonly noteRolled = (span = this.source.span): void => {
    const message = 'No loop from here on is unrolled: the kernel has grown too large.';
    this.remarks.push({ kind: 'limit', message, span });
  };

  private readonly enabled = (name: string): boolean =>
    !OPTIMISATIONS.includes(name) || !this.options.without?.includes(name);

  private run(kernel: Kernel, passes: readonly Pass[]): Kernel {
    return passes.reduce((current, { name, run }) => {
      if (!this.enabled(name)) return current;
      const next = run(current);
      if (this.options.validate && next !== current) validate(next, name);
      return next;
    }, kernel);
  }
}

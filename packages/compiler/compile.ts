/** From the front end's IR to a compiled kernel. */
import {
  FORMAT_VERSION,
  TARGETS,
  type CompiledKernel,
  type Entry,
  type Target,
  type TargetCode,
} from '../dsl/format.ts';
import { surveyOf } from './backends/survey.ts';
import { UnsupportedOnTarget } from './errors.ts';
import type { Kernel } from './ir/nodes.ts';
import { hasBarrier } from './ir/queries.ts';
import type { CompileOptions, Remark } from './options.ts';
import type { CpuShape } from './passes/cpu/context.ts';
import type { CpuForm } from './passes/cpu/map-to-cpu.ts';
import { isMissing } from './passes/inline-library.ts';
import { Pipeline } from './pipeline.ts';
import { featuresOf } from './requirements.ts';
import { TARGET_DESCRIPTIONS, type TargetDescription } from './targets.ts';

/** Throws a `CompileError`, or an `AggregateError` of them. */
export function compileKernel(source: Kernel, options: CompileOptions): CompiledKernel {
  const pipeline = new Pipeline(source, options);
  const common = pipeline.common();
  const shared = new Forms(pipeline, common);
  const { calls } = surveyOf(common.body);
  let { sites } = common;
  const code: { [T in Target]?: TargetCode } = {};
  const codeFor = (target: Target): TargetCode => {
    const description = TARGET_DESCRIPTIONS[target];
    if (description.unoptimised) {
      // It may report from places that optimising has dropped, which are numbered after the rest.
      const form = pipeline.debugForm(common, target);
      sites = form.sites;
      return { scalar: writeEntry(form, description) };
    }
    const forms = calls.some((call) => isMissing(call, target))
      ? new Forms(pipeline, pipeline.withLibrary(common, target))
      : shared;
    return writeTarget(target, forms, options);
  };
  for (const target of TARGETS) {
    if (options.targets?.includes(target) === false) continue;
    try {
      code[target] = codeFor(target);
    } catch (error) {
      if (!(error instanceof UnsupportedOnTarget)) throw error;
      code[target] = { unsupported: error.message };
    }
  }
  const {
    name,
    span: { file, line, column },
    params,
    requiredGroup,
  } = source;
  return {
    tscompute: 'kernel',
    format: FORMAT_VERSION,
    name,
    position: { file, line, column },
    params,
    features: featuresOf(common),
    usesGroups: pipeline.usesGroups,
    ...(requiredGroup && { requiredGroup }),
    sites,
    code,
  };
}

function writeEntry(form: Kernel, { write }: TargetDescription): Entry {
  return { ...write(form), ...form.mapped! };
}

function writeTarget(target: Target, forms: Forms, options: CompileOptions): TargetCode {
  const description = TARGET_DESCRIPTIONS[target];
  const write = (form: Kernel): Entry => writeEntry(form, description);
  const plain: TargetCode = description.scalar ? { scalar: write(forms.item()) } : {};
  const shape = description.cpu;
  if (!shape) return plain;

  const withLanes = (lanes: number): TargetCode => {
    // PoCL miscompiles a barrier under an `if`, so a CPU gets the form without barriers in any case.
    if (plain.scalar && lanes === 1 && !hasBarrier(forms.kernel.body)) return plain;
    const { kernel, gains, remarks } = forms.cpu({ ...shape, lanes });
    const code = plain.scalar && !gains ? plain : { ...plain, cpu: write(kernel) };
    for (const remark of remarks) options.explain?.({ ...remark, target });
    return code;
  };
  const unwidened = (reason: string): TargetCode => {
    const code = withLanes(1);
    const message = `The kernel runs scalar: ${reason}.`;
    options.explain?.({ kind: 'scalar', target, span: forms.kernel.span, message });
    return code;
  };
  if (forms.kernel.scalar) return unwidened('it is marked @scalar');
  if (options.vectorize === false) return withLanes(1);
  try {
    return withLanes(shape.lanes);
  } catch (error) {
    if (!(error instanceof UnsupportedOnTarget)) throw error;
    return unwidened('widened, it would be too large for this target');
  }
}

interface ExplainedForm extends CpuForm {
  readonly remarks: readonly Omit<Remark, 'target'>[];
}

/** The mapped forms of one kernel, each made once however many targets take it. */
class Forms {
  private itemForm: Kernel | undefined;
  private readonly cpuForms = new Map<string, ExplainedForm>();

  constructor(
    private readonly pipeline: Pipeline,
    readonly kernel: Kernel,
  ) {}

  item(): Kernel {
    return (this.itemForm ??= this.pipeline.itemForm(this.kernel));
  }

  cpu(shape: CpuShape): ExplainedForm {
    const key = `${shape.lanes} ${shape.nativeLanes}`;
    let form = this.cpuForms.get(key);
    if (form) return form;
    const remarks = [...this.pipeline.remarks];
    const mapped = this.pipeline.cpuForm(this.kernel, shape, (kind, message, span) =>
      remarks.push({ kind, message, span }),
    );
    this.cpuForms.set(key, (form = { ...mapped, remarks }));
    return form;
  }
}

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
  for (const target of TARGETS) {
    const description = TARGET_DESCRIPTIONS[target];
    if (options.targets?.includes(target) === false) continue;
    if (description.unoptimised) {
      // It may report from places that optimising has dropped, which are numbered after the rest.
      const form = pipeline.debugForm(common, target);
      sites = form.sites;
      code[target] = { scalar: writeEntry(form, description, options) };
      continue;
    }
    const forms = calls.some((call) => isMissing(call, target))
      ? new Forms(pipeline, pipeline.withLibrary(common, target))
      : shared;
    try {
      code[target] = writeTarget(target, description, forms, options);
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

function writeEntry(form: Kernel, { write }: TargetDescription, options: CompileOptions): Entry {
  return { ...write(form, options), ...form.mapped! };
}

function writeTarget(
  target: Target,
  description: TargetDescription,
  forms: Forms,
  options: CompileOptions,
): TargetCode {
  const write = (form: Kernel): Entry => writeEntry(form, description, options);
  const scalar = description.scalar ? { scalar: write(forms.item()) } : undefined;
  const { scalar: isMarked, span } = forms.kernel;
  const vectorize = (options.vectorize ?? true) && !isMarked;
  if (isMarked && description.cpu)
    options.explain?.({
      kind: 'scalar',
      target,
      span,
      message: 'The kernel runs scalar: it is marked @scalar.',
    });
  // PoCL miscompiles a barrier under an `if`, so a CPU gets the form without barriers in any case.
  const isPlain = !vectorize && !hasBarrier(forms.kernel.body);
  if (!description.cpu || (scalar && isPlain)) return { ...scalar };
  const { kernel, gains, remarks } = forms.cpu(
    vectorize ? description.cpu : { ...description.cpu, lanes: 1 },
  );
  for (const remark of remarks) options.explain?.({ ...remark, target });
  return scalar && !gains ? scalar : { ...scalar, cpu: write(kernel) };
}

interface ExplainedForm extends CpuForm {
  readonly remarks: readonly Omit<Remark, 'target'>[];
}

/** The mapped forms of one kernel, each made once however many targets take it. */
class Forms {
  private itemForm: Kernel | undefined;
  private readonly cpuForms = new Map<CpuShape, ExplainedForm>();

  constructor(
    private readonly pipeline: Pipeline,
    readonly kernel: Kernel,
  ) {}

  item(): Kernel {
    return (this.itemForm ??= this.pipeline.itemForm(this.kernel));
  }

  cpu(shape: CpuShape): ExplainedForm {
    let form = this.cpuForms.get(shape);
    if (form) return form;
    const remarks = [...this.pipeline.remarks];
    const mapped = this.pipeline.cpuForm(this.kernel, shape, (kind, message, span) =>
      remarks.push({ kind, message, span }),
    );
    this.cpuForms.set(shape, (form = { ...mapped, remarks }));
    return form;
  }
}

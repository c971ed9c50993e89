/** Compiles one function as a kernel. */
import ts from 'typescript';
import { imageParameter } from '../../compiler/builtins/pixels.ts';
import { input } from '../../compiler/ir/expressions.ts';
import type { Expression, Kernel } from '../../compiler/ir/nodes.ts';
import { I32, valueType } from '../../compiler/ir/types.ts';
import type { DataType, Scalar } from '../../dsl/data-type.ts';
import type { Parameter } from '../../dsl/format.ts';
import { pixelLayout, type ImageFormat } from '../../dsl/image-format.ts';
import { layout, SCALAR_BYTES } from '../../dsl/layout.ts';
import { callScope, executeBody } from './calls/calls.ts';
import type { Context, Frame } from './context.ts';
import { LIMITS } from './failure.ts';
import { hoistEscaped } from './scoping.ts';
import { settle, type Settled } from './settle.ts';
import { isAssignment, isIncrement, unwrap, walk } from './source/nodes.ts';
import type { Project } from './source/project.ts';
import { readType } from './source/type-syntax.ts';
import { newTarget, withTarget } from './syntax/jumps.ts';
import { bind, bindFailed } from './syntax/patterns.ts';
import { newList, newStruct } from './values/aggregates.ts';
import { compare } from './values/folded.ts';
import { componentSuffix } from './values/holding.ts';
import { kindOf } from './values/numbers.ts';
import { storedType, widthOf, type Type } from './values/types.ts';
import { numeric, type Closure, type Value } from './values/value.ts';

/** The smallest space for arguments that OpenCL promises is 1024 bytes, and CUDA's is 4096. */
const LARGEST_VALUE_PARAMETER = 4096;

export interface KernelRequest {
  readonly name: string;
  readonly closure: Closure;
  readonly tags: ReadonlySet<string>;
  readonly origin?: Frame;
}

/** A value parameter, from one input for each scalar in it. */
function inputValue(
  cx: Context,
  name: string,
  type: DataType,
  param: number,
  byteOffset: number,
): Value {
  const scalarInput = (label: string, scalar: Scalar, offset: number): Expression => {
    const slot = { kind: 'value', param, byteOffset: offset, scalar } as const;
    if (scalar === 'boolean') return compare('ne', input(label, slot, I32), 0);
    return input(label, slot, valueType(kindOf(scalar)));
  };
  if (type.kind === 'struct') {
    const { offsets } = layout(type);
    const fields = type.fields.map(
      (field, at) =>
        [
          field.name,
          inputValue(cx, `${name}_${field.name}`, field.type, param, byteOffset + offsets[at]!),
        ] as const,
    );
    return newStruct(cx, name, new Map(fields));
  }
  if (type.kind === 'array') {
    const { size } = layout(type.element);
    const items = Array.from({ length: type.length }, (_, at) =>
      inputValue(cx, `${name}_${at}`, type.element, param, byteOffset + at * size),
    );
    return newList(cx, name, items);
  }
  const width = widthOf(type);
  const components = Array.from({ length: width }, (_, at) =>
    scalarInput(
      name + componentSuffix(at, width),
      type.scalar,
      byteOffset + at * SCALAR_BYTES[type.scalar],
    ),
  );
  return numeric(type.scalar, ...components);
}

function declareParameter(
  cx: Context,
  node: ts.ParameterDeclaration,
  position: number,
  contextual?: Type,
): Parameter {
  const name = ts.isIdentifier(node.name) ? node.name.text : `argument${position + 1}`;
  const what = `The parameter '${name}'`;
  if (node.dotDotDotToken ?? node.questionToken ?? node.initializer)
    cx.fail(
      'kernelForm',
      `${what} of a kernel cannot be optional or take several arguments.`,
      'Pass every argument at each launch.',
    );
  const declared = node.type ? readType(cx, node.type) : contextual;
  if (!declared)
    cx.fail('width', `${what} has no type.`, 'Give it one, such as f32 or Global<f32>.');
  if (declared.kind === 'image') {
    const format = declared.format.kind === 'literal' ? String(declared.format.value) : '';
    if (!pixelLayout(format))
      cx.fail(
        'unstorable',
        `${what} has no known image format.`,
        "Name one, as in Image2D<'rgba8unorm'>.",
      );
    // `pixelLayout` knows exactly the formats.
    const [parameter, image] = imageParameter(name, position, {
      shape: declared.shape,
      format: format as ImageFormat,
    });
    bind(cx, node, image);
    return parameter;
  }
  const isMemory = declared.kind === 'memory';
  const type = storedType(
    cx,
    isMemory ? declared.element : declared,
    isMemory ? `An element of '${name}'` : what,
  );
  const { size } = layout(type);
  if (size > (isMemory ? LIMITS.elementBytes : LARGEST_VALUE_PARAMETER))
    cx.fail(
      'unstorable',
      `${isMemory ? `An element of '${name}'` : what} takes ${size} bytes, which is too many.`,
      'Pass the large part as a buffer of its own.',
    );
  if (!isMemory) {
    bind(cx, node, inputValue(cx, name, type, position, 0), declared);
    return { name, kind: 'value', type };
  }
  const { space } = declared;
  const site = cx.visit('memory');
  site.memory ??= {
    kind: 'passed',
    name,
    element: type,
    space,
    slot: { kind: 'memory', param: position },
  };
  bind(cx, node, { kind: 'buffer', memory: site.memory, born: cx.now() });
  return { name, kind: space, type };
}

/** A kernel may end with a call or an assignment, as in `(out) => (out[0] = 1)`, but gives nothing. */
function refuseResult(cx: Context, { body }: Closure['node']): void {
  const check = (result: ts.Expression): void => {
    const node = unwrap(result);
    const isEffect =
      ts.isCallExpression(node) ||
      ts.isVoidExpression(node) ||
      isIncrement(node) ||
      (ts.isBinaryExpression(node) && isAssignment(node.operatorToken.kind));
    if (!isEffect && node.getText() !== 'undefined')
      cx.diagnostics.push(
        cx.at(result, () =>
          cx.diagnose(
            'kernelForm',
            'A kernel cannot return a value.',
            'Store it in a buffer, as in out[globalId.x] = value.',
          ),
        ),
      );
  };
  if (body && !ts.isBlock(body)) return check(body);
  walk(body!, (node) => {
    if (ts.isReturnStatement(node) && node.expression) check(node.expression);
    return !ts.isFunctionLike(node) && !ts.isExpression(node);
  });
}

export function compileAsKernel(
  project: Project,
  { name, closure, tags, origin }: KernelRequest,
): Settled<Kernel> {
  const { node } = closure;
  const checked = !tags.has('unchecked');
  const span = project.span(node.name ?? node);
  return settle(project, { node, checked, origin }, (cx): Kernel => {
    const target = newTarget(cx, 'return', name, { jump: 'return' });
    cx.builder.span = project.span(node.body ?? node);
    cx.scope = callScope(cx, closure, []);
    const params = node.parameters.flatMap((parameter, position) =>
      cx.recover(
        () => [
          cx.at(parameter, () =>
            declareParameter(cx, parameter, position, closure.signatures?.[0]?.params[position]),
          ),
        ],
        () => (bindFailed(cx, parameter), []),
      ),
    );
    withTarget(cx, target, () => executeBody(cx, node));
    refuseResult(cx, node);
    const isFinal = !cx.stale && cx.failures === 0;
    const body = isFinal ? hoistEscaped(cx.builder.statements) : [];
    const { requiredGroup } = cx;
    return {
      name,
      span,
      params,
      body,
      checked,
      fastMath: tags.has('fastMath'),
      scalar: tags.has('scalar'),
      requiredGroup,
      sites: [],
    };
  });
}

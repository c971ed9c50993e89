/** What the front end finds in one module. */
import type ts from 'typescript';
import type { Kernel } from '../../compiler/ir/nodes.ts';
import type { DataType } from '../../dsl/data-type.ts';
import type { Diagnostic } from '../diagnostic.ts';

export type KernelNode = ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction;

/** Where a module's imports lead. Every file must have its nodes' parents set. */
export interface ModuleHost {
  /** The folder that positions are relative to. */
  readonly root: string;
  findModule(specifier: string, importer: ts.SourceFile): ts.SourceFile | undefined;
  /** The program's files that import or re-export `file` directly, and whose text passes `mentions`. */
  importersOf?(file: ts.SourceFile, mentions: (text: string) => boolean): readonly ts.SourceFile[];
  /** Whether the build still has this kernel from an earlier analysis, which spares evaluating it. */
  isUnchanged?(node: KernelNode): boolean;
  /** The names in this module that may denote a kernel, a template or `layoutOf`. By default, all. */
  readonly kernelNames?: ReadonlySet<string>;
}

/** A template may return an object of kernels. */
export type KernelTree = Kernel | ReadonlyMap<string, KernelTree>;

/** A piece of the module that the build replaces with plain data. */
export type Replacement =
  /** A `@kernel` function that is neither generic nor a template. */
  | {
      readonly kind: 'kernel';
      readonly node: KernelNode;
      readonly kernel: Kernel;
    }
  /** Such a function, for which `isUnchanged` held. */
  | { readonly kind: 'unchanged'; readonly node: KernelNode }
  /** A use in host code, such as `map<f32>(f)` or `scale<f64>`. Equal uses share one `kernels`. */
  | { readonly kind: 'instance'; readonly node: ts.Expression; readonly kernels: KernelTree }
  | { readonly kind: 'layout'; readonly node: ts.CallExpression; readonly type: DataType };

export interface ModuleAnalysis {
  /** In source order. None lies inside another. */
  readonly replacements: readonly Replacement[];
  readonly diagnostics: readonly Diagnostic[];
  /** Whether a result may depend on code in this module that no chain of names in it leads to. */
  readonly searchedWholeFile: boolean;
  /** The number types inferred for this module's names, such as `f32`, for an editor. */
  readonly inferred: ReadonlyMap<ts.Identifier, string>;
}

/** The C types of values and of memory, with the declarations that structs need. */
import { describeType, typeKey, type DataType } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { ValueType } from '../../ir/types.ts';
import { Namer } from '../namer.ts';
import type { Dialect } from './dialect.ts';

type Aggregate = DataType & { kind: 'vector' | 'struct' };

interface Declared {
  readonly name: string;
  readonly members: readonly string[];
}

export class TypeWriter {
  readonly declarations: string[] = [];
  private readonly declared = new Map<string, Declared>();
  private readonly keys = new Map<DataType, string>();

  constructor(
    private readonly dialect: Dialect,
    private readonly namer: Namer,
    private readonly hasF64: boolean,
  ) {}

  /** Lanes of booleans are masks, with all bits set for true. */
  value({ scalar, lanes }: ValueType): string {
    if (scalar === 'boolean') return lanes === 1 ? 'bool' : `int${lanes}`;
    return this.dialect.stored[scalar] + (lanes === 1 ? '' : lanes);
  }

  /** `declarator` is a name, perhaps with `*` before it or a length after it. */
  declare(type: DataType, declarator: string): string {
    if (type.kind === 'array') {
      const inner = declarator.startsWith('*') ? `(${declarator})` : declarator;
      return this.declare(type.element, `${inner}[${type.length}]`);
    }
    if (type.kind !== 'scalar') return `${this.aggregate(type).name} ${declarator}`;
    // A kernel that leaves a struct's doubles alone should not need a device that has them.
    const scalar = type.scalar === 'f64' && !this.hasF64 ? 'u64' : type.scalar;
    return `${this.dialect.stored[scalar]} ${declarator}`;
  }

  member(type: Aggregate, position: number): string {
    return this.aggregate(type).members[position]!;
  }

  /**
   * Vectors are structs too: storing one component of a native vector may rewrite the others,
   * and race with the work-items that own them.
   */
  private aggregate(type: Aggregate): Declared {
    let key = this.keys.get(type);
    if (key === undefined) this.keys.set(type, (key = typeKey(type)));
    let declared = this.declared.get(key);
    if (declared) return declared;

    const names = new Namer(this.dialect.isReserved);
    const fields =
      type.kind === 'struct'
        ? type.fields
        : Array.from({ length: type.width }, (_, position) => ({
            name: type.width <= 4 ? 'xyzw'[position]! : `s${position.toString(16)}`,
            type: { kind: 'scalar', scalar: type.scalar } as const,
          }));
    const members = fields.map((field) => names.fresh(field.name));
    const lines = fields.map(
      (field, position) => `  ${this.declare(field.type, members[position]!)};`,
    );
    const aligned =
      type.kind === 'vector' ? `${this.dialect.aligned(layout(type).alignment)} ` : '';
    declared = { name: this.namer.fresh(describeType(type)), members };
    this.declarations.push(
      [`typedef struct ${aligned}{`, ...lines, `} ${declared.name};`].join('\n'),
    );
    this.declared.set(key, declared);
    return declared;
  }
}

/** Random kernels without data races, rich in the control flow and indexing that widening treats specially. */
import type { DataType } from '../../packages/dsl/data-type.ts';
import { layout } from '../../packages/dsl/layout.ts';
import { Builder } from '../../packages/compiler/ir/builder.ts';
import * as e from '../../packages/compiler/ir/expressions.ts';
import type {
  Address,
  Expression,
  Kernel,
  Memory,
  Statement,
  Step,
  Variable,
} from '../../packages/compiler/ir/nodes.ts';
import { seeded } from '../support/case.ts';
import type { Launch } from './interpreter.ts';

const INT: DataType = { kind: 'scalar', scalar: 'i32' };
const PAIR: DataType = {
  kind: 'struct',
  name: 'Pair',
  fields: [
    { name: 'first', type: INT },
    { name: 'rest', type: { kind: 'array', element: INT, length: 2 } },
  ],
};
const BUFFERS = {
  xs: INT,
  pairs: PAIR,
  bytes: { kind: 'scalar', scalar: 'u8' },
  columns: INT,
  rows: INT,
  bins: { kind: 'scalar', scalar: 'u32' },
} satisfies Record<string, DataType>;
const NAMES = Object.keys(BUFFERS) as (keyof typeof BUFFERS)[];
const SLOTS = 3;

const { binary, compare, int, read } = e;

export function randomKernel(seed: number): { kernel: Kernel; launch: () => Launch } {
  const random = seeded(seed);
  const below = (count: number) => Math.floor(random() * count);
  const pick = <T>(choices: readonly T[]): T => choices[below(choices.length)]!;
  const oneOf = <T>(...makers: (() => T)[]): T => pick(makers)();

  const grouped = seed % 3 === 0;
  const group = grouped ? ([pick([16, 20, 35]), pick([1, 2]), 1] as const) : ([1, 1, 1] as const);
  const width = grouped ? group[0] * pick([1, 2]) : pick([16, 37, 70]);
  const range = [width, grouped ? group[1] : pick([1, 2]), 1] as const;
  const offset = [pick([0, 0, 3]), 0, 0] as const;
  const items = range[0] * range[1];
  /** Whether indices may stray outside their buffers. */
  const wild = seed % 4 === 1;

  let line = 0;
  const span = () => ({ file: 'random.ts', line: ++line, column: 1, length: 1 });
  const buffer = (name: (typeof NAMES)[number]): Memory => memories[NAMES.indexOf(name)]!;
  const memories = NAMES.map((name, param): Memory => {
    const slot = { kind: 'memory', param } as const;
    return { kind: 'passed', space: 'global', name, element: BUFFERS[name], slot };
  });
  const declared = (name: string, space: 'local' | 'private', length: number): Memory => ({
    kind: 'declared',
    space,
    name,
    element: INT,
    length,
  });
  const own = declared('own', 'private', 4);
  const usesOwn = seed % 7 > 1;
  const tile = declared('tile', 'local', group[0] * group[1]);
  const at = (memory: Memory, index: Expression, path: Step[] = []): Address => ({
    memory,
    index,
    path,
    span: span(),
  });
  const inputs = [0, 1].map((n) =>
    e.input(`n${n}`, { kind: 'value', param: NAMES.length + n, byteOffset: 0, scalar: 'i32' }),
  );

  const b = new Builder();
  const flatten = (x: Expression, y: Expression, size: Expression) =>
    b.bind('flat', binary('add', binary('mul', y, size), x));
  const x = b.bind('x', binary('sub', e.workItemId('global', 0), e.launchInput('offset', 0)));
  const item = flatten(x, e.workItemId('global', 1), e.launchInput('range', 0));
  const place = grouped
    ? flatten(e.workItemId('local', 0), e.workItemId('local', 1), e.launchInput('group', 0))
    : item;

  interface Scope {
    /** Values that the whole group agrees on. */
    common: Expression[];
    values: Expression[];
    mutable: Variable[];
    jumps: Statement[];
    /** Whether the whole group is here. */
    together: boolean;
  }
  let tileIsWritten = false;

  const uniform = (s: Scope): Expression =>
    oneOf(
      () => int(below(7) - 1),
      () => pick(s.common),
      () => pick(s.common),
      () => binary(pick(['add', 'sub', 'mul']), pick(s.common), below(4)),
    );
  const affine = (s: Scope): Expression =>
    binary('add', binary('mul', pick([x, item, place]), pick([1, 1, 1, -1, 2, 3])), uniform(s));

  function index(s: Scope, memory: Memory, depth: number): Expression {
    const length = e.lengthOf(memory);
    const last = binary('sub', length, 1);
    const clamp = (value: Expression) => binary('min', binary('max', value, 0), last);
    const roomy = memory.kind === 'passed';
    return oneOf(
      () => clamp(affine(s)),
      () => clamp(value(s, depth)),
      () => e.convert('i32', binary('rem', e.convert('u32', affine(s)), e.convert('u32', length))),
      () => binary('and', pick([uniform(s), value(s, depth)]), 3),
      () => (roomy ? binary('add', affine(s), 200) : binary('and', x, 3)),
      () => (roomy ? binary('add', binary(pick(['div', 'rem']), item, pick(inputs)), 90) : int(1)),
      () => (roomy ? binary('add', binary('mul', pick(s.common), inputs[0]!), 250) : int(2)),
      () => (wild ? pick([affine(s), value(s, depth)]) : roomy ? item : int(0)),
    );
  }

  function ownSlot(s: Scope): Address {
    const slot = oneOf(
      () => int(below(SLOTS)),
      () => binary('min', binary('and', pick([...s.common, ...s.values]), 3), SLOTS - 1),
    );
    const column = seed % 5 === 0 ? binary('sub', int(items - 1), item) : item;
    return oneOf(
      () => at(buffer('columns'), binary('add', binary('mul', slot, items), column)),
      () => at(buffer('rows'), binary('add', binary('mul', item, SLOTS), slot)),
    );
  }

  function loadFrom(s: Scope, depth: number): Expression {
    const from = (memory: Memory, path?: Step[]) => at(memory, index(s, memory, depth), path);
    const inner = (): Step => ({ kind: 'element', index: binary('and', value(s, 0), 1) });
    return e.load(
      oneOf(
        () => from(buffer('xs')),
        () => from(buffer('xs')),
        () => from(buffer('bytes')),
        () => from(buffer('pairs'), [{ kind: 'member', position: 0 }]),
        () => from(buffer('pairs'), [{ kind: 'member', position: 1 }, inner()]),
        () => from(usesOwn ? own : buffer('xs')),
        () => from(tileIsWritten ? tile : buffer('xs')),
        () => ownSlot(s),
      ),
    );
  }

  function value(s: Scope, depth: number): Expression {
    if (depth <= 0) return pick([uniform(s), pick(s.values), pick(s.values)]);
    const part = () => value(s, depth - 1);
    const op = pick(['add', 'sub', 'mul', 'xor', 'min', 'shr', 'shl', 'div', 'rem'] as const);
    return oneOf(
      part,
      () => affine(s),
      () => binary(op, part(), part()),
      () => e.convert('i32', binary(op, e.convert('u32', part()), e.convert('u32', uniform(s)))),
      () => e.select(condition(s, depth - 1), part(), part()),
      () => e.convert('i32', binary('mul', e.convert('f32', part()), 0.75)),
      () => loadFrom(s, depth - 1),
      () => loadFrom(s, depth - 1),
    );
  }

  const order = () => pick(['lt', 'le', 'gt', 'ge', 'ne'] as const);
  const condition = (s: Scope, depth: number): Expression =>
    oneOf(
      () => compare(order(), value(s, depth), value(s, depth)),
      () => compare('eq', binary('and', value(s, depth), pick([1, 3])), 0),
      () => compare(order(), affine(s), below(items)),
      () => compare(order(), uniform(s), uniform(s)),
    );

  function loop(s: Scope, depth: number, together: boolean) {
    const small = (of: Expression) => binary('and', of, 3);
    const start = oneOf(
      () => int(below(2)),
      () => (together ? small(uniform(s)) : x),
    );
    const trips = together || below(2) ? small(uniform(s)) : small(value(s, 1));
    const step = pick([1, 1, 2, -1]);
    const counter = b.declare('k', start);
    const reads = !together && !below(4);
    const bound = reads
      ? binary(
          'add',
          start,
          small(e.load(at(buffer('xs'), pick([item, affine(s)].slice(0, wild ? 2 : 1))))),
        )
      : b.bind('bound', binary('add', start, binary('mul', trips, step)));
    const test = step > 0 ? pick(['lt', 'le'] as const) : 'gt';
    const isCommon = start !== x && together;
    b.loop(
      'loop',
      (label) => {
        b.breakUnless(compare(test, read(counter), bound), label);
        const jumps: Statement[] = [
          { kind: 'break', label },
          { kind: 'continue', label },
        ];
        const common = isCommon ? [...s.common, read(counter)] : s.common;
        const values = [...s.values, read(counter)];
        const inner = { ...s, common, values, together };
        if (together) block({ ...inner, jumps: [] }, depth, jumps, jumps[1]);
        else block({ ...inner, jumps: [...s.jumps, ...jumps, ...jumps] }, depth);
      },
      () => b.assign(counter, binary('add', read(counter), step)),
    );
    s.values.push(read(counter));
  }

  function statement(s: Scope, depth: number) {
    const nested = { ...s, together: false };
    const bin = () => at(buffer('bins'), index(s, buffer('bins'), 1));
    const simple = [
      () => void s.values.push(b.bind('value', value(s, 2))),
      () => {
        s.mutable.push(b.declare('variable', pick([uniform(s), affine(s), value(s, 1)])));
        s.values.push(read(s.mutable.at(-1)!));
      },
      () => b.assign(pick(s.mutable), value(s, 2)),
      () => b.assign(pick(s.mutable), uniform(s)),
      () => {
        const variable = pick(s.mutable);
        b.assign(variable, binary('add', read(variable), pick([uniform(s), value(s, 1)])));
      },
      () => usesOwn && b.store(at(own, index(s, own, 0)), pick([uniform(s), value(s, 1)])),
      () => {
        if (seed % 2) return b.store(ownSlot(s), value(s, 1));
        if (below(2)) return;
        const args = [e.convert('u32', value(s, 1))];
        const op = (['add', 'max', 'xor'] as const)[seed % 3]!;
        b.emit({ kind: 'atomic', op, type: args[0]!.type, address: bin(), args });
      },
      () => {
        if (seed % 2 === 0) return;
        const parts = [2, 0, 1].map((slot) => [slot, b.bind('part', value(s, 1))] as const);
        for (const [slot, part] of parts.slice(below(4) ? 0 : 1))
          b.store(at(buffer('rows'), binary('add', binary('mul', item, SLOTS), slot)), part);
      },
      () => {
        if (seed % 2 === 0) return;
        const address = ownSlot(s);
        const store = () => b.store({ ...address, span: span() }, value(s, 1));
        b.if(condition(s, 1), store, store);
      },
      () => s.jumps.length && b.if(condition(s, 1), () => b.emit(pick(s.jumps))),
    ];
    const compound = [
      () => b.if(condition(s, 1), () => block(nested, depth - 1)),
      () =>
        b.if(
          condition(s, 1),
          () => block(nested, depth - 1),
          () => block(nested, depth - 1),
        ),
      () => loop(s, depth - 1, false),
      () => loop(s, depth - 1, s.together),
      () => {
        const label = { name: 'scope' };
        const leave: Statement = { kind: 'break', label };
        const body = b.nest(() =>
          s.together
            ? block(s, depth - 1, [leave], leave)
            : block({ ...s, jumps: [...s.jumps, leave, leave] }, depth - 1),
        );
        b.emit({ kind: 'block', label, body });
      },
    ];
    const barriers = [
      () => b.emit({ kind: 'barrier', fence: 'both' }),
      () => {
        const shared = b.bind('shared', value(s, 1));
        b.emit({ kind: 'barrier', fence: 'both' });
        b.if(compare('ne', binary('and', shared, 7), 0), () => b.store(at(tile, place), shared));
        b.emit({ kind: 'barrier', fence: 'both' });
      },
      () => b.if(compare(order(), uniform(s), uniform(s)), () => block(s, depth - 1)),
    ];
    oneOf<unknown>(...simple, ...(depth > 0 ? compound : []), ...(s.together ? barriers : []));
  }

  /** The whole group may take one of `together` anywhere, and single items `last` after all barriers. */
  function block(outer: Scope, depth: number, together: Statement[] = [], last?: Statement) {
    const s = { ...outer, values: [...outer.values], mutable: [...outer.mutable] };
    for (let count = 1 + below(4); count > 0; count--) {
      statement(s, depth);
      if (together.length && !below(4))
        b.if(compare(order(), uniform(s), uniform(s)), () => b.emit(pick(together)));
    }
    if (last) block({ ...s, together: false, jumps: [last] }, 1);
    else if (!s.together && s.jumps.length && !below(6)) b.emit(pick(s.jumps));
  }

  for (let slot = 0; usesOwn && slot < 4; slot++) b.store(at(own, int(slot)), int(slot));
  if (grouped) {
    b.store(at(tile, place), item);
    b.emit({ kind: 'barrier', fence: 'both' });
    tileIsWritten = true;
  }
  const mutable = [int(1), x, int(2)].map((start) => b.declare('result', start));
  const top: Scope = {
    common: grouped ? [...inputs, e.workItemId('group', 0)] : inputs,
    values: [x, item, ...mutable.map(read)],
    mutable,
    jumps: grouped ? [] : [{ kind: 'return' }],
    together: grouped,
  };
  const guard = () => {
    const near = binary('add', pick([x, place]), pick([0, 0, 5, 2 ** 31 - 20]));
    const isOutside = compare(
      pick(['lt', 'ge', 'gt', 'ne'] as const),
      near,
      pick([uniform(top), int(width - 3)]),
    );
    b.if(below(2) ? isOutside : binary('or', isOutside, condition(top, 0)), () =>
      b.emit({ kind: 'return' }),
    );
  };
  if (!grouped) for (let count = below(4) - 1; count > 0; count--) guard();
  for (let count = 0; count < 4; count++) statement(top, 3);
  if (grouped && below(2)) {
    b.emit({ kind: 'barrier', fence: 'both' });
    guard();
  }
  statement({ ...top, together: false, jumps: [{ kind: 'return' }] }, 1);
  for (const result of mutable) {
    const address = ownSlot(top);
    b.store(address, binary('add', binary('mul', e.load(address), 31), read(result)));
  }

  const kernel: Kernel = {
    name: 'random',
    span: span(),
    params: [
      ...NAMES.map((name) => ({ name, kind: 'global' as const, type: BUFFERS[name] })),
      ...inputs.map((_, n) => ({ name: `n${n}`, kind: 'value' as const, type: INT })),
    ],
    body: b.statements,
    checked: true,
    fastMath: false,
    requiredGroup: grouped && below(2) ? group : undefined,
    sites: [],
  };
  const numbers = [pick([0, 1, 2, 5]), pick([-1, 3, 7, 40])];
  const lengths = NAMES.map((name) => {
    const exact = name === 'columns' || name === 'rows' ? items * SLOTS : wild ? items + 5 : 700;
    return exact - (wild ? below(3) : 0);
  });
  const runLength = pick([16, 32, 80]);
  const launch = (): Launch => {
    const next = seeded(seed);
    const buffers = NAMES.map((name, param) => {
      const bytes = new Uint8Array(lengths[param]! * layout(BUFFERS[name]).size);
      return bytes.map((_, byte) => (byte % 4 && name !== 'bytes' ? 0 : next() * 40));
    });
    return { range, offset, group, runLength, args: [...buffers, ...numbers] };
  };
  return { kernel, launch };
}

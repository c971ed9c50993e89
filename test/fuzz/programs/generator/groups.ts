/** What a group shares. It changes only between two barriers, so it can be read anywhere. */
import { statement } from './actions.ts';
import { newName, type Context, type Scope } from './context.ts';
import { ownElement, uniform } from './memory.ts';
import type { Form, Node } from './tree.ts';

/** Names a work-item's place in its group, and fills the group's memory. */
export function groupPrologue({ random, types }: Context, group: readonly number[]): Form {
  const axes = [...'xyz'].slice(0, group.length);
  const size = group.reduce((product, side) => product * side);
  const place = axes.reduceRight(
    (outer, axis) => `${outer && `(${outer}) * groupSize.${axis} + `}localId.${axis}`,
    '',
  );
  const required = random.chance(0.3) ? `requireGroupSize(${group.join(', ')});\n` : '';
  const text = `${required}const size = ${axes.map((axis) => `groupSize.${axis}`).join(' * ')};
const lid = ${place};
const first = ((groupId.z * groupCount.y + groupId.y) * groupCount.x + groupId.x) * size;
const tile = ${random.chance(0.2) ? 'passedTile' : `local«<i32>»(${size})`};
const spare = local«<i32>»(${size});
const counts = local«<i32>»(4);
SHELF
tile[lid] = id * 7;
for (let at = lid; at < 4; at += size) counts[at] = at;
barrier();`;
  if (!types.includes('t')) return text.replace('SHELF\n', '');
  return [
    text.replace('SHELF', `const shelf = local<INTEGERS>(${size});`),
    text.replace('SHELF', `const shelf = local(${size}, Array);`),
  ];
}

export function exchange(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const value = newName(cx, 'given');
  if (cx.types.includes('t') && random.chance(0.5)) {
    const passing = `barrier();\nshelf[lid] = ${value};\nbarrier('local');`;
    const taking = `${ownElement(cx, 't')} = shelf[size - 1 - lid];`;
    return statement(cx, scope, `const ${value} = #t;\n${passing}\n${taking}`);
  }
  const start = uniform(cx, scope);
  const copy = random.pick([
    `asyncWorkGroupCopy(tile, 0, field, first + ${start}, size)`,
    `asyncWorkGroupCopy(board, first, tile, 0, size)`,
    `asyncWorkGroupStridedCopy(tile, 0, field, ${start}, size, 3)`,
  ]);
  const write = random.pick([
    `tile[lid] = ${value};`,
    `tile[size - 1 - lid] ^= ${value};`,
    `if (lid < 3 || ${value} & 1) tile[lid] += ${value};`,
    `board[first + lid] = ${value};`,
    `atomic.${random.pick(['add', 'add', 'max', 'xor'])}(counts, ${value} & 3, ${value});`,
    `${copy};\nwaitGroupEvents();`,
    `for (let span = 4; span > 0; span >>= 1) {
if (lid < span && lid + span < size) tile[lid] += tile[lid + span] ^ ${value};
barrier('local');
}`,
    `{
let [from, to] = [tile, spare];
for (let span = 1; span < size; span *= 4) {
to[lid] = (from[lid] + (lid >= span ? from[lid - span] : ${value})) | 0;
[from, to] = [to, from];
barrier();
}
}`,
  ]);
  return statement(cx, scope, `const ${value}«: i32» = #i;\nbarrier();\n${write}\nbarrier();`);
}

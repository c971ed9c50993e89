/** Matrix products, with a block of the result in each work-item's registers. */
import { barrier, globalId, globalSize, groupId, local, localId } from 'tscompute/dsl';
import { requireGroupSize, type Global, type i32 } from 'tscompute/dsl';
import { LANES } from './shape.ts';

/** The sizes of a product, and the part of `k` that one launch adds: `depth` terms from `from`. */
interface Slab {
  readonly m: i32;
  readonly n: i32;
  readonly k: i32;
  readonly from: i32;
  readonly depth: i32;
}

/** The results that `LANES` work-items keep in vector registers. */
export interface RegisterBlock {
  readonly rows: number;
  readonly vectors: number;
}

type Product<T> = (c: Global<T>, a: Global<T>, b: Global<T>, slab: Slab) => void;
/** Converts to the element type: `f32` or `f64`. */
type Real<T> = (x: number) => T;

/** A GPU's group is `THREADS` by `THREADS` work-items, each with `EACH` by `EACH` results. */
export const THREADS = 16;
const EACH = 4;
export const TILE = THREADS * EACH;

/**
 * Copies a slab of `b` into panels as wide as the range, each contiguous and padded with zeros.
 * @kernel @unchecked
 */
export function packPanels<T>(
  real: Real<T>,
): (panels: Global<T>, b: Global<T>, slab: Slab) => void {
  return (panels: Global<T>, b: Global<T>, { n, from, depth }: Slab) => {
    const width = globalSize.x;
    const row = (from + globalId.y) * n;
    for (let first = 0; first < n; first += width) {
      const column = first + globalId.x;
      const to = first * depth + globalId.y * width + globalId.x;
      panels[to] = column < n ? b[row + column]! : real(0);
    }
  };
}

/**
 * For CPUs: x is the lane, y the block of rows, and z the panel, which stays in the cache.
 * @kernel @unchecked
 */
export function panelProduct<T extends number>(
  real: Real<T>,
  { rows, vectors }: RegisterBlock,
): Product<T> {
  return (c: Global<T>, a: Global<T>, panels: Global<T>, { m, n, k, from, depth }: Slab) => {
    const width = vectors * LANES;
    const top = globalId.y * rows;
    const left = globalId.z * width;
    const sums = Array.from({ length: rows * vectors }, () => real(0));
    for (let term = 0; term < depth; term++) {
      const panelRow = left * depth + term * width + globalId.x;
      for (let row = 0; row < rows; row++) {
        const factor = a[Math.min(top + row, m - 1) * k + from + term]!;
        for (let vector = 0; vector < vectors; vector++) {
          const at = row * vectors + vector;
          sums[at] = real(sums[at]! + factor * panels[panelRow + vector * LANES]!);
        }
      }
    }
    // Only this copy is indexed at run time, so the sums stay in registers and the stores are one loop.
    const results = [...sums];
    for (let at = 0; at < Math.min(rows, m - top) * vectors; at++) {
      const column = left + (at % vectors) * LANES + globalId.x;
      const to = (top + Math.trunc(at / vectors)) * n + column;
      if (column < n) c[to] = from > 0 ? real(c[to]! + results[at]!) : results[at]!;
    }
  };
}

/**
 * For GPUs: a group makes one tile of the result, from tiles of `a` and `b` in local memory.
 * @kernel @unchecked @scalar
 */
export function tileProduct<T extends number>(real: Real<T>): Product<T> {
  return (c: Global<T>, a: Global<T>, b: Global<T>, { m, n, k }: Slab) => {
    requireGroupSize(THREADS, THREADS);
    const aTile = local<T>(TILE * THREADS);
    const bTile = local<T>(THREADS * TILE);
    const { x, y } = localId;
    const top = groupId.y * TILE;
    const left = groupId.x * TILE;
    const sums = Array.from({ length: EACH * EACH }, () => real(0));
    for (let remaining = k; remaining > 0; remaining -= THREADS) {
      const from = k - remaining;
      for (let offset = 0; offset < TILE; offset += THREADS) {
        const [row, column] = [top + offset + y, left + offset + x];
        aTile[(offset + y) * THREADS + x] =
          row < m && x < remaining ? a[row * k + from + x]! : real(0);
        bTile[y * TILE + offset + x] =
          column < n && y < remaining ? b[(from + y) * n + column]! : real(0);
      }
      barrier('local');
      for (let term = 0; term < Math.min(remaining, THREADS); term++) {
        for (let i = 0; i < EACH; i++) {
          const factor = aTile[(i * THREADS + y) * THREADS + term]!;
          for (let j = 0; j < EACH; j++) {
            const other = bTile[term * TILE + j * THREADS + x]!;
            sums[i * EACH + j] = real(sums[i * EACH + j]! + factor * other);
          }
        }
      }
      barrier('local');
    }
    for (let i = 0; i < EACH; i++) {
      for (let j = 0; j < EACH; j++) {
        const [row, column] = [top + i * THREADS + y, left + j * THREADS + x];
        if (row < m && column < n) c[row * n + column] = sums[i * EACH + j]!;
      }
    }
  };
}

/** Nests so deep that C is written with `goto`, with each kind of exit from far inside. */
import { globalId, type Global, type i32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';

/** @kernel */
function nests(out: Global<i32>, turns: i32) {
  const i = globalId.x;
  let sum = 0;
  const guarded = (inner: () => void) => {
    sum += 1;
    if (sum === i) sum += 1000;
    else if (sum !== 2 * i) inner();
    sum += 2;
  };
  const twice = (inner: () => void) => guarded(() => guarded(inner));
  const sixTimes = (inner: () => void) => twice(() => twice(() => twice(inner)));
  const innermost = () => {
    rows: for (let row = 0; row < turns; row++) {
      let column = 0;
      do {
        const mark = (i + row * 3 + column) % 11;
        if (mark === 0) continue;
        else if (mark === 3) continue rows;
        else if (mark === 5) break;
        if (mark === 7 && row > 1) break rows;
        if (mark === 9 && row > 2) return;
        sum += mark * (row + 1);
      } while (++column < turns);
      sum += 100;
    }
    sum += 10_000;
  };
  sixTimes(() => sixTimes(() => sixTimes(() => sixTimes(innermost))));
  out[i] = sum;
}

export default [launch('every exit', nests, [70], [new Int32Array(70), 5])];

/** A chain so long that its end is written in C with `goto`, and every kind of exit in there. */
import { globalId, type Global, type i32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';

/** @kernel */
function nests(out: Global<i32>, turns: i32) {
  const i = globalId.x;
  let sum = 0;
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
  if (i === 0) sum = 1;
  else if (i === 1) sum = 2;
  else if (i === 2) sum = 3;
  else if (i === 3) sum = 4;
  else if (i === 4) sum = 5;
  else if (i === 5) sum = 6;
  else if (i === 6) sum = 7;
  else if (i === 7) sum = 8;
  else if (i === 8) sum = 9;
  else if (i === 9) sum = 10;
  else if (i === 10) sum = 11;
  else if (i === 11) sum = 12;
  else if (i === 12) sum = 13;
  else if (i === 13) sum = 14;
  else if (i === 14) sum = 15;
  else if (i === 15) sum = 16;
  else if (i === 16) sum = 17;
  else if (i === 17) sum = 18;
  else if (i === 18) sum = 19;
  else if (i === 19) sum = 20;
  else if (i === 20) sum = 21;
  else if (i === 21) sum = 22;
  else if (i === 22) sum = 23;
  else if (i === 23) sum = 24;
  else if (i === 24) sum = 25;
  else if (i === 25) sum = 26;
  else if (i === 26) sum = 27;
  else if (i === 27) sum = 28;
  else if (i === 28) sum = 29;
  else if (i === 29) sum = 30;
  else if (i === 30) sum = 31;
  else if (i === 31) sum = 32;
  else if (i === 32) sum = 33;
  else if (i === 33) sum = 34;
  else if (i === 34) sum = 35;
  else if (i === 35) sum = 36;
  else if (i === 36) sum = 37;
  else if (i === 37) sum = 38;
  else if (i === 38) sum = 39;
  else if (i === 39) sum = 40;
  else innermost();
  out[i] = sum;
}

export default [launch('every exit', nests, [70], [new Int32Array(70), 5])];

function collatz(launch, steps, range_x, range_y, range_z, offset_x) {
  launch.writes(steps);
  function* collatz(globalId, localId, groupId) {
    if (Boolean(Boolean(((((globalId.x - launch.offset.x | 0)) >>> 0) >= ((range_x) >>> 0)) | ((((globalId.y - launch.offset.y | 0)) >>> 0) >= ((range_y) >>> 0))) | ((((globalId.z - launch.offset.z | 0)) >>> 0) >= ((range_z) >>> 0)))) {
      return;
    }
    let count = 0;
    let n = (((globalId.x - launch.offset.x | 0) + offset_x | 0) + 1 | 0);
    n_loop: for (;;) {
      if (--launch.fuel < 0) yield;
      n_loop$body: {
        if ((n === 1)) {
          break n_loop;
        }
        n = (((n & 1 | 0) !== 0) ? ((Math.imul(3, n) | 0) + 1 | 0) : (n >> 1 | 0));
      }
      count = (count + 1 | 0);
    }
    steps.store('i32', ((globalId.x - launch.offset.x | 0) + offset_x | 0), count, 0);
  }
  return { workItem: collatz, files: ["main.ts"], places: [[0,22,3]] };
}
//map {"version":3,"sources":["main.ts"],"names":[],"mappings":"A;A;AAkBgB;A;A;A;AACd;AACA;A;A;A;AAAA;AAAA;A;AAA+C;A;AAA/C;A;AACA;A;A;A"}
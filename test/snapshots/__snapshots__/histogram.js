function histogram(launch, counts, bytes, offset_x) {
  launch.writes(counts);
  const bins = launch.declare('local', "bins", {"kind":"scalar","scalar":"u32"}, 256);
  function* histogram(globalId, localId, groupId) {
    bins.store('u32', localId.x, 0, 0);
    yield 'both';
    let index = bytes.load('u8', ((globalId.x - launch.offset.x | 0) + offset_x | 0), 1);
    let previous = bins.atomic('add', 'u32', index, 1, 1);
    yield 'both';
    counts.store('u32', ((Math.imul(groupId.x, 256) | 0) + localId.x | 0), bins.load('u32', localId.x, 2), 2);
  }
  return { workItem: histogram, files: ["main.ts"], places: [[0,29,3],[0,31,3],[0,33,3]] };
}
//map {"version":3,"sources":["main.ts"],"names":[],"mappings":"A;A;A;AAyBgB;AAGd;AACA;AACA;AAAA;AACA;AACA;A;A;A"}
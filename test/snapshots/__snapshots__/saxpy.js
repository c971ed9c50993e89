function saxpy(launch, res, x, y, faults, res_length, alpha, x_length, y_length, range_x, range_y, range_z, offset_x, offset_y, offset_z, fault_record) {
  launch.writes(res);
  launch.writes(faults);
  function reportFault$(fault_site, fault_index, fault_length, fault_x, fault_y, fault_z) {
    let earlier_fault = faults.atomic('compareExchange', 'i32', fault_record, 3, 0, fault_site);
    if ((earlier_fault === 0)) {
      faults.store('i32', (fault_record + 1 | 0), fault_index, 3);
      faults.store('i32', (fault_record + 2 | 0), fault_length, 3);
      faults.store('i32', (fault_record + 3 | 0), fault_x, 3);
      faults.store('i32', (fault_record + 4 | 0), fault_y, 3);
      faults.store('i32', (fault_record + 5 | 0), fault_z, 3);
      faults.atomic('store', 'i32', 0, 3, 1);
    }
  }
  function* saxpy(globalId, localId, groupId) {
    if (Boolean(Boolean(((((globalId.x - launch.offset.x | 0)) >>> 0) >= ((range_x) >>> 0)) | ((((globalId.y - launch.offset.y | 0)) >>> 0) >= ((range_y) >>> 0))) | ((((globalId.z - launch.offset.z | 0)) >>> 0) >= ((range_z) >>> 0)))) {
      return;
    }
    let i = ((globalId.x - launch.offset.x | 0) + offset_x | 0);
    if ((((i) >>> 0) >= ((x_length) >>> 0))) {
      reportFault$(1, i, x_length, ((globalId.x - launch.offset.x | 0) + offset_x | 0), ((globalId.y - launch.offset.y | 0) + offset_y | 0), ((globalId.z - launch.offset.z | 0) + offset_z | 0));
      return;
    }
    if ((((i) >>> 0) >= ((y_length) >>> 0))) {
      reportFault$(2, i, y_length, ((globalId.x - launch.offset.x | 0) + offset_x | 0), ((globalId.y - launch.offset.y | 0) + offset_y | 0), ((globalId.z - launch.offset.z | 0) + offset_z | 0));
      return;
    }
    if ((((i) >>> 0) >= ((res_length) >>> 0))) {
      reportFault$(3, i, res_length, ((globalId.x - launch.offset.x | 0) + offset_x | 0), ((globalId.y - launch.offset.y | 0) + offset_y | 0), ((globalId.z - launch.offset.z | 0) + offset_z | 0));
      return;
    }
    res.store('f32', i, Math.fround(Math.fround(alpha * x.load('f32', i, 1)) + y.load('f32', i, 2)), 0);
  }
  return { workItem: saxpy, files: ["main.ts"], places: [[0,15,3],[0,15,20],[0,15,28],[0,13,17]] };
}
//map {"version":3,"sources":["main.ts"],"names":[],"mappings":"A;A;A;A;A;A;A;A;A;A;A;A;A;A;AAYgB;A;A;A;AACd;AACiB;A;A;A;AAAQ;A;A;A;AAAzB;A;A;A;AAAA;A;A;A"}
void report_fault(
    global int *faults, int fault_record, int fault_site, int fault_index, int fault_length,
    int fault_x, int fault_y, int fault_z) {
  int earlier_fault = atomic_cmpxchg(&faults[fault_record], 0, fault_site);
  if (earlier_fault == 0) {
    faults[(int)((uint)fault_record + 1u)] = fault_index;
    faults[(int)((uint)fault_record + 2u)] = fault_length;
    faults[(int)((uint)fault_record + 3u)] = fault_x;
    faults[(int)((uint)fault_record + 4u)] = fault_y;
    faults[(int)((uint)fault_record + 5u)] = fault_z;
    atomic_xchg(&faults[0], 1);
  }
}

kernel void saxpy_kernel(
    global float *res, int res_start, global const float *x, int x_start, global const float *y,
    int y_start, global int *faults, int res_length, float alpha, int x_length, int y_length,
    int range_x, int range_y, int range_z, int offset_x, int offset_y, int offset_z,
    int fault_record) {
  res += res_start;
  x += x_start;
  y += y_start;
  if ((uint)get_global_id(0) >= (uint)range_x || (uint)get_global_id(1) >= (uint)range_y || (uint)get_global_id(2) >= (uint)range_z) return;
  long lowest = (long)offset_x;
  long highest = (long)((ulong)offset_x + ((ulong)range_x - 1UL));
  bool inside = (ulong)lowest < (ulong)x_length;
  bool inside_2 = inside && (ulong)highest < (ulong)x_length;
  bool inside_3 = inside_2 && (ulong)lowest < (ulong)y_length;
  bool inside_4 = inside_3 && (ulong)highest < (ulong)y_length;
  bool inside_5 = inside_4 && (ulong)lowest < (ulong)res_length;
  bool inside_6 = inside_5 && (ulong)highest < (ulong)res_length;
  if (!inside_6) {
    int i = (int)get_global_id(0) + offset_x;
    if ((uint)i >= (uint)x_length) {
      report_fault(faults, fault_record, 1, i, x_length, (int)get_global_id(0) + offset_x, (int)get_global_id(1) + offset_y, (int)get_global_id(2) + offset_z);
      return;
    }
    if ((uint)i >= (uint)y_length) {
      report_fault(faults, fault_record, 2, i, y_length, (int)get_global_id(0) + offset_x, (int)get_global_id(1) + offset_y, (int)get_global_id(2) + offset_z);
      return;
    }
    if ((uint)i >= (uint)res_length) {
      report_fault(faults, fault_record, 3, i, res_length, (int)get_global_id(0) + offset_x, (int)get_global_id(1) + offset_y, (int)get_global_id(2) + offset_z);
      return;
    }
    res[i] = alpha * x[i] + y[i];
  } else {
    int i_2 = (int)get_global_id(0) + offset_x;
    res[i_2] = alpha * x[i_2] + y[i_2];
  }
}

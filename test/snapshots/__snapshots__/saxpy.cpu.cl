#if __clang_major__ >= 14 && (defined(__x86_64__) || defined(__aarch64__))
#define ANY_LANE(mask) (__builtin_reduce_or((mask) < 0) != 0)
#define ALL_LANES(mask) (__builtin_reduce_and((mask) < 0) != 0)
#define STORE_LANES(count, value, pointer) \
  do { __typeof__(value) __lanes = (value); __builtin_memcpy(pointer, &__lanes, sizeof __lanes); } while (0)
#else
#define ANY_LANE(mask) (any(mask) != 0)
#define ALL_LANES(mask) (all(mask) != 0)
#define STORE_LANES(count, value, pointer) vstore##count(value, 0, pointer)
#endif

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
    global float *res, global const float *x, global const float *y, global int *faults,
    float alpha, int16 integers) {
  int res_start = integers.s0;
  int x_start = integers.s1;
  int y_start = integers.s2;
  int res_length = integers.s3;
  int x_length = integers.s4;
  int y_length = integers.s5;
  int run_length = integers.s6;
  int offset_x = integers.s7;
  int range_x = integers.s8;
  int offset_y = integers.s9;
  int offset_z = integers.sa;
  int fault_record = integers.sb;
  res += res_start;
  x += x_start;
  y += y_start;
  int before = (int)((uint)get_global_id(0) * (uint)run_length);
  int item_x = (int)((uint)offset_x + (uint)before);
  int end = (int)((uint)item_x + (uint)min(run_length, (int)((uint)range_x - (uint)before)));
  int item_y = (int)((uint)offset_y + (uint)get_global_id(1));
  int item_z = (int)((uint)offset_z + (uint)get_global_id(2));
  for (;;) {
    if ((int)((uint)end - (uint)item_x) >= 16) {
      {
        long lowest = (long)item_x;
        long highest = (long)((ulong)item_x + 15UL);
        bool inside = (ulong)lowest < (ulong)x_length;
        bool inside_2 = inside && (ulong)highest < (ulong)x_length;
        bool inside_3 = inside_2 && (ulong)lowest < (ulong)y_length;
        bool inside_4 = inside_3 && (ulong)highest < (ulong)y_length;
        bool inside_5 = inside_4 && (ulong)lowest < (ulong)res_length;
        bool inside_6 = inside_5 && (ulong)highest < (ulong)res_length;
        if (!inside_6) goto after_attempt;
        float16 value = (float16)(alpha) * vload16(0, &x[item_x]) + vload16(0, &y[item_x]);
        STORE_LANES(16, value, &res[item_x]);
        item_x += 16;
        continue;
      }
      after_attempt:;
    }
    if (item_x >= end) break;
    int stop = (int)((uint)item_x + (uint)min((int)((uint)end - (uint)item_x), 16));
    for (; item_x < stop; item_x++) {
      {
        int i = item_x;
        if ((uint)i >= (uint)x_length) {
          report_fault(faults, fault_record, 1, i, x_length, item_x, item_y, item_z);
          goto after_item;
        }
        if ((uint)i >= (uint)y_length) {
          report_fault(faults, fault_record, 2, i, y_length, item_x, item_y, item_z);
          goto after_item;
        }
        if ((uint)i >= (uint)res_length) {
          report_fault(faults, fault_record, 3, i, res_length, item_x, item_y, item_z);
          goto after_item;
        }
        res[i] = alpha * x[i] + y[i];
      }
      after_item:;
    }
  }
}

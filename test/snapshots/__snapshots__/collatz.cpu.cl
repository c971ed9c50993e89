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

kernel void collatz_kernel(
    global int *steps, int steps_start, int run_length, int offset_x, int range_x) {
  steps += steps_start;
  int before = (int)((uint)(int)get_global_id(0) * (uint)run_length);
  int item_x = (int)((uint)offset_x + (uint)before);
  int end = (int)((uint)item_x + (uint)min(run_length, (int)((uint)range_x - (uint)before)));
  for (;;) {
    if ((int)((uint)end - (uint)item_x) >= 16) {
      int16 count = (int16)(0);
      int16 n = as_int16(as_uint16((int16)((int)((uint)item_x + 1u))) + as_uint16((int16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)));
      int16 running = (int16)(-1);
      for (;; count = running ? as_int16(as_uint16(count) + (uint16)(1u)) : count) {
        running = running & ~(n == (int16)(1));
        if (!ANY_LANE(running)) break;
        n = (n & (int16)(1)) != (int16)(0) ? as_int16((uint16)(3u) * as_uint16(n) + (uint16)(1u)) : n >> (int16)(1);
      }
      STORE_LANES(16, count, &steps[item_x]);
      item_x += 16;
      continue;
    }
    if ((int)((uint)end - (uint)item_x) >= 4) {
      int4 count_2 = (int4)(0);
      int4 n_2 = as_int4(as_uint4((int4)((int)((uint)item_x + 1u))) + as_uint4((int4)(0, 1, 2, 3)));
      int4 running_2 = (int4)(-1);
      for (;; count_2 = running_2 ? as_int4(as_uint4(count_2) + (uint4)(1u)) : count_2) {
        running_2 = running_2 & ~(n_2 == (int4)(1));
        if (!ANY_LANE(running_2)) break;
        n_2 = (n_2 & (int4)(1)) != (int4)(0) ? as_int4((uint4)(3u) * as_uint4(n_2) + (uint4)(1u)) : n_2 >> (int4)(1);
      }
      STORE_LANES(4, count_2, &steps[item_x]);
      item_x += 4;
      continue;
    }
    if (item_x >= end) break;
    int stop = (int)((uint)item_x + (uint)min((int)((uint)end - (uint)item_x), 4));
    for (; item_x < stop; item_x++) {
      int count_3 = 0;
      int n_3 = item_x + 1;
      for (; n_3 != 1; count_3 = (int)((uint)count_3 + 1u)) {
        n_3 = (n_3 & 1) != 0 ? (int)(3u * (uint)n_3 + 1u) : n_3 >> 1;
      }
      steps[item_x] = count_3;
    }
  }
}

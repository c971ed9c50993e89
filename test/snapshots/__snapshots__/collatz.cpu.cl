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

kernel void collatz_kernel(global int *steps, int16 integers) {
  int steps_start = integers.s0;
  int run_length = integers.s1;
  int offset_x = integers.s2;
  int range_x = integers.s3;
  steps += steps_start;
  int before = (int)((uint)get_global_id(0) * (uint)run_length);
  int item_x = (int)((uint)offset_x + (uint)before);
  int end = (int)((uint)item_x + (uint)min(run_length, (int)((uint)range_x - (uint)before)));
  for (;;) {
    if ((int)((uint)end - (uint)item_x) >= 32) {
      int16 count = (int16)(0);
      int16 count_2 = (int16)(0);
      int16 common = (int16)((int)((uint)item_x + 1u));
      int16 n = as_int16(as_uint16(common) + as_uint16((int16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)));
      int16 n_2 = as_int16(as_uint16(common) + as_uint16((int16)(16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31)));
      int16 running = (int16)(-1);
      int16 running_2 = (int16)(-1);
      for (;;) {
        int16 part = running & ~(n == (int16)(1));
        int16 part_2 = running_2 & ~(n_2 == (int16)(1));
        running = part;
        running_2 = part_2;
        if (!ANY_LANE(running | running_2)) break;
        int16 part_3 = (n & (int16)(1)) != (int16)(0) ? as_int16((uint16)(3u) * as_uint16(n) + (uint16)(1u)) : n >> (int16)(1);
        int16 part_4 = (n_2 & (int16)(1)) != (int16)(0) ? as_int16((uint16)(3u) * as_uint16(n_2) + (uint16)(1u)) : n_2 >> (int16)(1);
        n = part_3;
        n_2 = part_4;
        int16 part_5 = running ? as_int16(as_uint16(count) + (uint16)(1u)) : count;
        int16 part_6 = running_2 ? as_int16(as_uint16(count_2) + (uint16)(1u)) : count_2;
        count = part_5;
        count_2 = part_6;
      }
      int16 part_7 = count;
      int16 part_8 = count_2;
      STORE_LANES(16, part_7, &steps[item_x]);
      STORE_LANES(16, part_8, &steps[item_x] + 16);
      item_x += 32;
      continue;
    }
    if ((int)((uint)end - (uint)item_x) >= 8) {
      int8 count_3 = (int8)(0);
      int8 n_3 = as_int8(as_uint8((int8)((int)((uint)item_x + 1u))) + as_uint8((int8)(0, 1, 2, 3, 4, 5, 6, 7)));
      int8 running_3 = (int8)(-1);
      for (;; count_3 = running_3 ? as_int8(as_uint8(count_3) + (uint8)(1u)) : count_3) {
        running_3 = running_3 & ~(n_3 == (int8)(1));
        if (!ANY_LANE(running_3)) break;
        n_3 = (n_3 & (int8)(1)) != (int8)(0) ? as_int8((uint8)(3u) * as_uint8(n_3) + (uint8)(1u)) : n_3 >> (int8)(1);
      }
      STORE_LANES(8, count_3, &steps[item_x]);
      item_x += 8;
      continue;
    }
    if (item_x >= end) break;
    int stop = (int)((uint)item_x + (uint)min((int)((uint)end - (uint)item_x), 8));
    for (; item_x < stop; item_x++) {
      int count_4 = 0;
      int n_4 = item_x + 1;
      for (; n_4 != 1; count_4 = (int)((uint)count_4 + 1u)) {
        n_4 = (n_4 & 1) != 0 ? (int)(3u * (uint)n_4 + 1u) : n_4 >> 1;
      }
      steps[item_x] = count_4;
    }
  }
}

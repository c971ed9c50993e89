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

kernel void histogram_kernel(global uint *counts, global const uchar *bytes, int16 integers) {
  int counts_start = integers.s0;
  int bytes_start = integers.s1;
  int offset_x = integers.s2;
  counts += counts_start;
  bytes += bytes_start;
  local uint bins[256];
  int lanes_i32[16];
  int origin_x = (int)((uint)offset_x + (uint)get_global_id(0) * 256u);
  int region = 0;
  int local_x = 0;
  if (region == 0) {
    region = -1;
    local_x = 0;
    for (;;) {
      if ((int)(256u - (uint)local_x) >= 16) {
        STORE_LANES(16, (uint16)(0u), &bins[local_x]);
        region = 1;
        local_x += 16;
        continue;
      }
      if (local_x >= 256) break;
      int stop = (int)((uint)local_x + (uint)min((int)(256u - (uint)local_x), 16));
      for (; local_x < stop; local_x++) {
        bins[local_x] = 0u;
        region = 1;
      }
    }
  }
  if (region == 1) {
    region = -1;
    local_x = 0;
    for (;;) {
      if ((int)(256u - (uint)local_x) >= 16) {
        int16 index = convert_int16(vload16(0, &bytes[(int)((uint)origin_x + (uint)local_x)]));
        STORE_LANES(16, index, &lanes_i32[0]);
        for (int lane = 0; lane < 16; lane = (int)((uint)lane + 1u)) {
          int index_2 = lanes_i32[lane];
          uint old = bins[index_2];
          bins[index_2] = old + 1u;
        }
        region = 2;
        local_x += 16;
        continue;
      }
      if (local_x >= 256) break;
      int stop_2 = (int)((uint)local_x + (uint)min((int)(256u - (uint)local_x), 16));
      for (; local_x < stop_2; local_x++) {
        int index_3 = (int)bytes[(int)((uint)origin_x + (uint)local_x)];
        uint old_2 = bins[index_3];
        bins[index_3] = old_2 + 1u;
        region = 2;
      }
    }
  }
  if (region == 2) {
    region = -1;
    local_x = 0;
    for (;;) {
      if ((int)(256u - (uint)local_x) >= 16) {
        uint16 value = vload16(0, &bins[local_x]);
        STORE_LANES(16, value, &counts[(int)((uint)get_global_id(0) * 256u + (uint)local_x)]);
        local_x += 16;
        continue;
      }
      if (local_x >= 256) break;
      int stop_3 = (int)((uint)local_x + (uint)min((int)(256u - (uint)local_x), 16));
      for (; local_x < stop_3; local_x++) {
        counts[(int)((uint)get_global_id(0) * 256u + (uint)local_x)] = bins[local_x];
      }
    }
  }
}

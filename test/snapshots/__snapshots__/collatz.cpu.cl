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
        int16 taken = n == (int16)(1);
        int16 running_2 = running & taken;
        running = running & ~running_2;
        if (!(bool)any(running)) break;
        n = (n & (int16)(1)) != (int16)(0) ? as_int16((uint16)(3u) * as_uint16(n) + (uint16)(1u)) : n >> (int16)(1);
      }
      vstore16(count, 0, &steps[item_x]);
      item_x += 16;
      continue;
    }
    if (item_x >= end) break;
    int stop = (int)((uint)item_x + (uint)min((int)((uint)end - (uint)item_x), 16));
    for (; item_x < stop; item_x++) {
      int count_2 = 0;
      int n_2 = item_x + 1;
      for (; n_2 != 1; count_2 = (int)((uint)count_2 + 1u)) {
        n_2 = (n_2 & 1) != 0 ? (int)(3u * (uint)n_2 + 1u) : n_2 >> 1;
      }
      steps[item_x] = count_2;
    }
  }
}

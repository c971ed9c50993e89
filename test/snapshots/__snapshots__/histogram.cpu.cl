kernel void histogram_kernel(
    global uint *counts, int counts_start, global const uchar *bytes, int bytes_start, int offset_x) {
  counts += counts_start;
  bytes += bytes_start;
  local uint bins[256];
  int origin_x = (int)((uint)offset_x + (uint)(int)get_global_id(0) * 256u);
  int region = 0;
  int local_x = 0;
  if (region == 0) {
    region = -1;
    local_x = 0;
    local_x = 0;
    for (;;) {
      if ((int)(256u - (uint)local_x) >= 16) {
        vstore16((uint16)(0u), 0, &bins[local_x]);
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
    local_x = 0;
    for (; local_x < 256; local_x++) {
      int index = (int)bytes[(int)((uint)origin_x + (uint)local_x)];
      uint old = bins[index];
      bins[index] = old + 1u;
      region = 2;
    }
  }
  if (region == 2) {
    region = -1;
    local_x = 0;
    local_x = 0;
    for (;;) {
      if ((int)(256u - (uint)local_x) >= 16) {
        uint16 value = vload16(0, &bins[local_x]);
        vstore16(value, 0, &counts[(int)((uint)(int)get_global_id(0) * 256u + (uint)local_x)]);
        local_x += 16;
        continue;
      }
      if (local_x >= 256) break;
      int stop_2 = (int)((uint)local_x + (uint)min((int)(256u - (uint)local_x), 16));
      for (; local_x < stop_2; local_x++) {
        counts[(int)((uint)(int)get_global_id(0) * 256u + (uint)local_x)] = bins[local_x];
      }
    }
  }
}

kernel __attribute__((reqd_work_group_size(256, 1, 1)))
void histogram_kernel(
    global uint *counts, int counts_start, global const uchar *bytes, int bytes_start, int offset_x) {
  counts += counts_start;
  bytes += bytes_start;
  local uint bins[256];
  bins[(int)get_local_id(0)] = 0u;
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  int index = (int)bytes[(int)get_global_id(0) + offset_x];
  atomic_add(&bins[index], 1u);
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  counts[(int)((uint)get_group_id(0) * 256u + (uint)get_local_id(0))] = bins[(int)get_local_id(0)];
}

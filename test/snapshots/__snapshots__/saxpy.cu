namespace tscompute {

__device__ inline void report_fault(
    int *faults, int fault_record, int fault_site, int fault_index, int fault_length, int fault_x,
    int fault_y, int fault_z) {
  int earlier_fault = atomicCAS(&faults[fault_record], 0, fault_site);
  if (earlier_fault == 0) {
    faults[(int)((unsigned)fault_record + 1u)] = fault_index;
    faults[(int)((unsigned)fault_record + 2u)] = fault_length;
    faults[(int)((unsigned)fault_record + 3u)] = fault_x;
    faults[(int)((unsigned)fault_record + 4u)] = fault_y;
    faults[(int)((unsigned)fault_record + 5u)] = fault_z;
    atomicExch(&faults[0], 1);
  }
}

extern "C" __global__ void saxpy_kernel(
    float *res, const float *x, const float *y, int *faults, int res_length, float alpha,
    int x_length, int y_length, int range_x, int range_y, int range_z, int offset_x, int offset_y,
    int offset_z, int fault_record, unsigned first_block_y, unsigned first_block_z) {
  if ((unsigned)(blockIdx.x * blockDim.x + threadIdx.x) >= (unsigned)range_x || (unsigned)((first_block_y + blockIdx.y) * blockDim.y + threadIdx.y) >= (unsigned)range_y || (unsigned)((first_block_z + blockIdx.z) * blockDim.z + threadIdx.z) >= (unsigned)range_z) return;
  long long lowest = (long long)offset_x;
  long long highest = (long long)((unsigned long long)offset_x + ((unsigned long long)range_x - 1ULL));
  bool inside = (unsigned long long)lowest < (unsigned long long)x_length;
  bool inside_2 = inside && (unsigned long long)highest < (unsigned long long)x_length;
  bool inside_3 = inside_2 && (unsigned long long)lowest < (unsigned long long)y_length;
  bool inside_4 = inside_3 && (unsigned long long)highest < (unsigned long long)y_length;
  bool inside_5 = inside_4 && (unsigned long long)lowest < (unsigned long long)res_length;
  bool inside_6 = inside_5 && (unsigned long long)highest < (unsigned long long)res_length;
  if (!inside_6) {
    int i = (int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x;
    if ((unsigned)i >= (unsigned)x_length) {
      report_fault(faults, fault_record, 1, i, x_length, (int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x, (int)((first_block_y + blockIdx.y) * blockDim.y + threadIdx.y) + offset_y, (int)((first_block_z + blockIdx.z) * blockDim.z + threadIdx.z) + offset_z);
      return;
    }
    if ((unsigned)i >= (unsigned)y_length) {
      report_fault(faults, fault_record, 2, i, y_length, (int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x, (int)((first_block_y + blockIdx.y) * blockDim.y + threadIdx.y) + offset_y, (int)((first_block_z + blockIdx.z) * blockDim.z + threadIdx.z) + offset_z);
      return;
    }
    if ((unsigned)i >= (unsigned)res_length) {
      report_fault(faults, fault_record, 3, i, res_length, (int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x, (int)((first_block_y + blockIdx.y) * blockDim.y + threadIdx.y) + offset_y, (int)((first_block_z + blockIdx.z) * blockDim.z + threadIdx.z) + offset_z);
      return;
    }
    res[i] = alpha * x[i] + y[i];
  } else {
    int i_2 = (int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x;
    res[i_2] = alpha * x[i_2] + y[i_2];
  }
}

}

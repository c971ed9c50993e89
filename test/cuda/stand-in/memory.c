/* Memory. New memory holds rubbish, and the address of freed memory is never used again. */
#include <sys/mman.h>
#include "stand-in.h"

enum { TOTAL_BYTES = 1 << 30, PAGE = 4096, RUBBISH = 0xa5 };
typedef struct Block { struct Block *next; CUdeviceptr start; size_t size; bool isHost, isFreed; CUcontext context; } Block;
static Block *blocks;
static size_t deviceBytes;

static Block *find(CUdeviceptr address) {
  Block *block = blocks;
  while (block && (address < block->start || address > block->start + block->size)) block = block->next;
  return block;
}

bool isAllocated(CUdeviceptr address, size_t size) {
  Block *block = find(address);
  return block && !block->isFreed && block->context == current && address + size <= block->start + block->size;
}

static CUresult allocate(CUdeviceptr *address, size_t size, bool isHost) {
  REQUIRE(size > 0, INVALID_VALUE);
  if (!isHost && deviceBytes + size > TOTAL_BYTES) return CUDA_ERROR_OUT_OF_MEMORY;
  void *start = mmap(NULL, size + PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED || mprotect(start, size, PROT_READ | PROT_WRITE)) return CUDA_ERROR_OUT_OF_MEMORY;
  memset(start, RUBBISH, size);
  Block *block = malloc(sizeof *block);
  *block = (Block){blocks, *address = (CUdeviceptr)start, size, isHost, false, current};
  blocks = block, liveObjects++, deviceBytes += isHost ? 0 : size;
  return CUDA_SUCCESS;
}

static CUresult release(CUdeviceptr address, bool isHost) {
  Block *block = find(address);
  REQUIRE(isAllocated(address, 0) && block->start == address && block->isHost == isHost, INVALID_VALUE);
  waitFor(NULL);
  mmap((void *)address, block->size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
  block->isFreed = true, liveObjects--, deviceBytes -= isHost ? 0 : block->size;
  return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t size) { ENTER(true); return allocate(address, size, false); }
CUresult cuMemFree(CUdeviceptr address) { ENTER(true); return release(address, false); }
CUresult cuMemFreeHost(void *address) { ENTER(true); return release((CUdeviceptr)address, true); }
CUresult cuMemHostAlloc(void **address, size_t size, unsigned flags) {
  ENTER(true);
  REQUIRE(flags < 2 * CU_MEMHOSTALLOC_WRITECOMBINED, INVALID_VALUE);
  return allocate((CUdeviceptr *)address, size, true);
}
CUresult cuMemAllocManaged(CUdeviceptr *address, size_t size, unsigned flags) {
  ENTER(true);
  REQUIRE(attributes[CU_DEVICE_ATTRIBUTE_MANAGED_MEMORY], NOT_SUPPORTED);
  REQUIRE(flags == CU_MEM_ATTACH_GLOBAL || flags == CU_MEM_ATTACH_HOST, INVALID_VALUE);
  return allocate(address, size, false);
}
CUresult cuMemGetInfo(size_t *left, size_t *total) {
  ENTER(true);
  *total = TOTAL_BYTES, *left = TOTAL_BYTES - deviceBytes;
  return CUDA_SUCCESS;
}

typedef struct { Job job; char *to; const char *from; size_t size, width; unsigned value; } Transfer;

static void transfer(Job *job) {
  Transfer *own = (Transfer *)job;
  if (own->from) memcpy(own->to, own->from, own->size);
  else if (own->width == 1) memset(own->to, own->value, own->size);
  else for (size_t at = 0; at < own->size; at += own->width) memcpy(own->to + at, &own->value, own->width);
}

CUresult cuMemcpyAsync(CUdeviceptr to, CUdeviceptr from, size_t size, CUstream stream) {
  ENTER(true);
  REQUIRE(to && from && (find(to) || find(from)), INVALID_VALUE);
  REQUIRE((!find(to) || isAllocated(to, size)) && (!find(from) || isAllocated(from, size)), INVALID_VALUE);
  REQUIRE(to + size <= from || from + size <= to, INVALID_VALUE);
  Transfer *job = newJob(sizeof *job, transfer);
  job->to = (char *)to, job->from = (char *)from, job->size = size;
  CUresult status = enqueue(stream, job);
  // With pageable memory the copy is not asynchronous.
  if (!status && !(find(to) && find(from))) waitFor(stream);
  return status;
}

static CUresult set(CUdeviceptr to, unsigned value, size_t width, size_t count, CUstream stream) {
  REQUIRE(isAllocated(to, width * count) && to % width == 0, INVALID_VALUE);
  Transfer *job = newJob(sizeof *job, transfer);
  job->to = (char *)to, job->size = width * count, job->width = width, job->value = value;
  return enqueue(stream, job);
}
CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char value, size_t count, CUstream stream) { ENTER(true); return set(to, value, 1, count, stream); }
CUresult cuMemsetD32Async(CUdeviceptr to, unsigned value, size_t count, CUstream stream) { ENTER(true); return set(to, value, 4, count, stream); }

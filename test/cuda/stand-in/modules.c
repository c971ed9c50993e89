/*
 * Modules and launches. An image from the stand-in NVRTC holds its source. For real PTX or a real
 * cubin, only the version, the target and the kernel's name are read, and its twin is run: the
 * source that a test gave to `standInTwin`.
 */
#include <dlfcn.h>
#include <elf.h>
#include <unistd.h>
#include "launch.h"

struct CUmod_st { Object object; char *source, *image; size_t size; };
static char *twin;

void standInTwin(const char *source) { free(twin); twin = strdup(source); }

#define ATTRIBUTE(name) attributes[CU_DEVICE_ATTRIBUTE_##name]

static int numberAfter(const char *text, const char *word) {
  const char *found = strstr(text, word);
  return found ? atoi(found + strlen(word)) : 0;
}

static CUresult checkImage(const char *image) {
  int capability = 10 * ATTRIBUTE(COMPUTE_CAPABILITY_MAJOR) + ATTRIBUTE(COMPUTE_CAPABILITY_MINOR);
  if (!strncmp(image, ELFMAG, SELFMAG)) return CUDA_SUCCESS;
  int binary = numberAfter(image, "// stand-in sm_");
  if (binary) return binary == capability ? CUDA_SUCCESS : CUDA_ERROR_NO_BINARY_FOR_GPU;
  // PTX 9 came with CUDA 13.
  if (numberAfter(image, ".version ") + 4 > driverVersion / 1000) return CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
  int target = numberAfter(image, ".target sm_") + numberAfter(image, "// stand-in compute_");
  return target && target <= capability ? CUDA_SUCCESS : CUDA_ERROR_INVALID_PTX;
}

CUresult cuModuleLoadDataEx(CUmodule *module, const void *image, unsigned count, CUjit_option *options, void **values) {
  ENTER(true);
  char *log = NULL;
  size_t logSize = 0;
  for (unsigned at = 0; at < count; at++) {
    if (options[at] == CU_JIT_ERROR_LOG_BUFFER) log = values[at];
    if (options[at] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES) logSize = (size_t)values[at];
  }
  CUresult status = checkImage(image);
  if (status && log) snprintf(log, logSize, "The stand-in cannot load this image");
  if (status) return status;
  const Elf64_Ehdr *elf = image;
  size_t size = strncmp(image, ELFMAG, SELFMAG) ? strlen(image) + 1 : elf->e_shoff;
  CUmodule own = *module = create(MODULE, sizeof *own);
  own->image = memcpy(malloc(size), image, own->size = size);
  own->source = strstr(image, "// stand-in ") == image ? own->image : strdup(twin ? twin : "");
  return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module) {
  ENTER(true);
  REQUIRE(isLive(module, MODULE), INVALID_HANDLE);
  waitFor(NULL);
  destroy(module);
  return CUDA_SUCCESS;
}

/* compile.sh lies beside this library. It is given only our own file's name and an identifier. */
static const HostKernel *compileForHost(const char *source, const char *name) {
  Dl_info self;
  dladdr(compileForHost, &self);
  int folder = strrchr(self.dli_fname, '/') - self.dli_fname;
  char file[4096], library[4096] = "";
  snprintf(file, sizeof file, "%.*s/%d.cu", folder, self.dli_fname, gettid());
  FILE *stream = fopen(file, "w");
  fputs(source, stream), fclose(stream);
  char *command;
  if (asprintf(&command, "sh '%.*s/compile.sh' '%s' %s", folder, self.dli_fname, file, name) < 0) abort();
  stream = popen(command, "r");
  bool isBuilt = fgets(library, sizeof library, stream);
  pclose(stream), unlink(file), free(command);
  void *handle = isBuilt ? dlopen(library, RTLD_NOW) : NULL;
  if (isBuilt && !handle) fprintf(stderr, "%s\n", dlerror());
  return handle ? dlsym(handle, "hostKernel") : NULL;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
  ENTER(true);
  REQUIRE(isLive(module, MODULE), INVALID_HANDLE);
  const char *source = module->source;
  bool isIdentifier = !name[strspn(name, "_0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")];
  if (!isIdentifier || !memmem(module->image, module->size, name, strlen(name))) return CUDA_ERROR_NOT_FOUND;
  const HostKernel *kernel = compileForHost(source, name);
  REQUIRE(kernel, INVALID_PTX);
  CUfunction own = *function = create(FUNCTION, sizeof *own);
  own->module = module, own->kernel = kernel;
  own->maxThreads = numberAfter(source, "__launch_bounds__(") ?: ATTRIBUTE(MAX_THREADS_PER_BLOCK);
  own->maxShared = ATTRIBUTE(MAX_SHARED_MEMORY_PER_BLOCK);
  own->cooperates = strstr(source, "__syncthreads") || strstr(source, "__shared__") || strstr(source, "volatile");
  return CUDA_SUCCESS;
}

#define ENTER_FUNCTION(function) ENTER(true); REQUIRE(isLive(function, FUNCTION) && isLive(function->module, MODULE), INVALID_HANDLE)

CUresult cuFuncGetAttribute(int *value, CUfunction_attribute attribute, CUfunction function) {
  ENTER_FUNCTION(function);
  REQUIRE(attribute < CU_FUNC_ATTRIBUTE_MAX, INVALID_VALUE);
  *value = attribute == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK ? function->maxThreads
         : attribute == CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES ? function->maxShared : 0;
  return CUDA_SUCCESS;
}
CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
  ENTER_FUNCTION(function);
  REQUIRE(attribute == CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES && value <= MAX_SHARED_BYTES, INVALID_VALUE);
  function->maxShared = value;
  return CUDA_SUCCESS;
}
CUresult cuFuncGetParamInfo(CUfunction function, size_t index, size_t *offset, size_t *size) {
  ENTER_FUNCTION(function);
  if (index >= function->kernel->count) return CUDA_ERROR_INVALID_VALUE;
  *offset = *size = 0;
  for (size_t at = 0; at <= index; at++) *offset += *size, *size = function->kernel->params[at].size;
  return CUDA_SUCCESS;
}
CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, CUfunction function, int threads, size_t shared) {
  ENTER_FUNCTION(function);
  REQUIRE(threads > 0, INVALID_VALUE);
  *blocks = ATTRIBUTE(MAX_THREADS_PER_MULTIPROCESSOR) / threads;
  if (shared * *blocks > MAX_SHARED_BYTES) *blocks = MAX_SHARED_BYTES / shared;
  return CUDA_SUCCESS;
}

#define FITS(size, limit) (size > 0 && size <= (unsigned)ATTRIBUTE(limit))

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned x, unsigned y, unsigned z,
                        unsigned shared, CUstream stream, void **args, void **extra) {
  ENTER_FUNCTION(function);
  const HostKernel *kernel = function->kernel;
  REQUIRE(FITS(gridX, MAX_GRID_DIM_X) && FITS(gridY, MAX_GRID_DIM_Y) && FITS(gridZ, MAX_GRID_DIM_Z), INVALID_VALUE);
  REQUIRE(FITS(x, MAX_BLOCK_DIM_X) && FITS(y, MAX_BLOCK_DIM_Y) && FITS(z, MAX_BLOCK_DIM_Z), INVALID_VALUE);
  REQUIRE(x * y * z <= (unsigned)function->maxThreads && shared <= (unsigned)function->maxShared, INVALID_VALUE);
  REQUIRE(!extra && (args || !kernel->count), INVALID_VALUE);
  size_t size = sizeof(Launch) + kernel->count * sizeof(void *);
  for (size_t at = 0; at < kernel->count; at++) size += kernel->params[at].size;
  Launch *job = newJob(size, runLaunch);
  job->function = function, job->grid = (Dim){gridX, gridY, gridZ}, job->block = (Dim){x, y, z}, job->shared = shared;
  char *bytes = (char *)&job->args[kernel->count];
  for (size_t at = 0; at < kernel->count; bytes += kernel->params[at++].size) {
    job->args[at] = memcpy(bytes, args[at], kernel->params[at].size);
    job->hasBadPointer |= kernel->params[at].isPointer && !isAllocated(*(CUdeviceptr *)args[at], 0);
  }
  return enqueue(stream, job);
}

/* Devices, contexts and errors, and the controls that tests use. */
#include "stand-in.h"

enum { DEVICES = 2 };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
__thread CUcontext current;
int driverVersion, liveObjects, attributes[CU_DEVICE_ATTRIBUTE_MAX];
static struct CUctx_st contexts[DEVICES];
static bool isInitialised;
static char failingCall[64], refusals[4096];
static int failure, callsBeforeFailure;

#define SET(name, value) attributes[CU_DEVICE_ATTRIBUTE_##name] = value
__attribute__((constructor)) void standInReset(void) {
  driverVersion = CUDA_VERSION;
  failingCall[0] = refusals[0] = 0;
  memset(attributes, 0, sizeof attributes);
  SET(MAX_THREADS_PER_BLOCK, 1024), SET(WARP_SIZE, 32), SET(MULTIPROCESSOR_COUNT, 4);
  SET(MAX_BLOCK_DIM_X, 1024), SET(MAX_BLOCK_DIM_Y, 1024), SET(MAX_BLOCK_DIM_Z, 64);
  SET(MAX_GRID_DIM_X, 2147483647), SET(MAX_GRID_DIM_Y, 65535), SET(MAX_GRID_DIM_Z, 65535);
  SET(MAX_SHARED_MEMORY_PER_BLOCK, 49152), SET(MAX_SHARED_MEMORY_PER_BLOCK_OPTIN, MAX_SHARED_BYTES);
  SET(COMPUTE_CAPABILITY_MAJOR, 8), SET(COMPUTE_CAPABILITY_MINOR, 6);
  SET(MAX_THREADS_PER_MULTIPROCESSOR, 1536), SET(UNIFIED_ADDRESSING, 1);
  SET(CAN_MAP_HOST_MEMORY, 1), SET(MANAGED_MEMORY, 1), SET(CONCURRENT_MANAGED_ACCESS, 1);
}
void standInSetAttribute(int code, int value) { attributes[code] = value; }
void standInSetVersion(int version) { driverVersion = version; }
void standInLoseContext(int device, int status) { LOCKED; contexts[device].lost = status; }
int standInLive(void) { return liveObjects; }
const char *standInRefusals(void) { return refusals; }
void standInFail(const char *call, int status, int skipped) {
  snprintf(failingCall, sizeof failingCall, "%s", call);
  failure = status, callsBeforeFailure = skipped;
}

CUresult refuse(const char *call, CUresult status) {
  size_t used = strlen(refusals);
  snprintf(refusals + used, sizeof refusals - used, "%s %d\n", call, status);
  return status;
}

CUresult begin(const char *call, bool needsContext) {
  if (!strcmp(call, failingCall) && callsBeforeFailure-- == 0) return failure;
  if (!isInitialised) return refuse(call, CUDA_ERROR_NOT_INITIALIZED);
  if (!needsContext) return CUDA_SUCCESS;
  if (!current) return refuse(call, CUDA_ERROR_INVALID_CONTEXT);
  if (!current->references) return refuse(call, CUDA_ERROR_CONTEXT_IS_DESTROYED);
  return current->lost;
}

void *create(enum Kind kind, size_t size) {
  Object *object = calloc(1, size);
  *object = (Object){kind, current};
  liveObjects += kind != FUNCTION;
  return object;
}
void destroy(void *object) { ((Object *)object)->kind = DEAD, liveObjects--; }
bool isLive(const void *handle, enum Kind kind) {
  const Object *object = handle;
  return object && object->kind == kind && object->context == current;
}

#define ERROR(name, text) case CUDA_ERROR_##name: *out = wantsName ? "CUDA_ERROR_" #name : text; return CUDA_SUCCESS
static CUresult describe(CUresult error, const char **out, bool wantsName) {
  switch (error) {
    ERROR(INVALID_VALUE, "bad value");
    ERROR(OUT_OF_MEMORY, "no memory left");
    ERROR(NO_DEVICE, "no GPU");
    ERROR(INVALID_PTX, "bad PTX");
    ERROR(UNSUPPORTED_PTX_VERSION, "PTX too new");
    ERROR(NOT_FOUND, "no such name");
    ERROR(ILLEGAL_ADDRESS, "bad address");
    ERROR(LAUNCH_OUT_OF_RESOURCES, "launch too large");
    ERROR(LAUNCH_FAILED, "kernel failed");
    default: *out = NULL; return CUDA_ERROR_INVALID_VALUE;
  }
}
CUresult cuGetErrorName(CUresult error, const char **name) { return describe(error, name, true); }
CUresult cuGetErrorString(CUresult error, const char **text) { return describe(error, text, false); }

#define ENTER_DEVICE(device) ENTER(false); REQUIRE(device >= 0 && device < DEVICES, INVALID_DEVICE)

CUresult cuInit(unsigned flags) {
  isInitialised = true;
  ENTER(false);
  REQUIRE(flags == 0, INVALID_VALUE);
  return CUDA_SUCCESS;
}
CUresult cuDriverGetVersion(int *version) { *version = driverVersion; return CUDA_SUCCESS; }
CUresult cuDeviceGetCount(int *count) { ENTER(false); *count = DEVICES; return CUDA_SUCCESS; }
CUresult cuDeviceGet(CUdevice *device, int ordinal) { ENTER_DEVICE(ordinal); *device = ordinal; return CUDA_SUCCESS; }
CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) { ENTER_DEVICE(device); *bytes = 1 << 30; return CUDA_SUCCESS; }
CUresult cuDeviceGetName(char *name, int length, CUdevice device) {
  ENTER_DEVICE(device);
  snprintf(name, length, "Stand-in %d", device);
  return CUDA_SUCCESS;
}
CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
  ENTER_DEVICE(device);
  REQUIRE(attribute > 0 && attribute < CU_DEVICE_ATTRIBUTE_MAX, INVALID_VALUE);
  *value = attributes[attribute];
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
  ENTER_DEVICE(device);
  *context = &contexts[device];
  contexts[device].references++, liveObjects++;
  return CUDA_SUCCESS;
}
CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  ENTER_DEVICE(device);
  REQUIRE(contexts[device].references > 0, INVALID_CONTEXT);
  liveObjects--;
  if (--contexts[device].references == 0) contexts[device].lost = CUDA_SUCCESS;
  return CUDA_SUCCESS;
}
CUresult cuCtxSetCurrent(CUcontext context) {
  ENTER(false);
  REQUIRE(!context || context == &contexts[0] || context == &contexts[1], INVALID_CONTEXT);
  current = context;
  return CUDA_SUCCESS;
}

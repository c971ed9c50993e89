// A stand-in for an OpenCL library: for what no runtime here has, and for faults on demand.
// It is compiled against Khronos' header, so the compiler checks its prototypes. It runs no kernels.
#define CL_TARGET_OPENCL_VERSION 300
#define CL_USE_DEPRECATED_OPENCL_1_1_APIS
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#define CL_USE_DEPRECATED_OPENCL_2_2_APIS
#include <CL/cl.h>
#include <CL/cl_ext.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Objects are never freed, so that a use after the last release is seen and is no crash.
typedef struct {
  int references;
  char *data;
  cl_ulong facts[2];
  void (*destroyed)(void *, void *);
  void *key;
} Object;

static Object platforms[2], device;
static char trace[1 << 20], failing[64], version_text[32];
static int version, failure, failures_skipped, live, misuses, is_lost;
static cl_device_type device_type;
static cl_uint address_bits;
// The status of every command.
static _Atomic int progress;

void standInReset(int new_version) {
  version = new_version;
  sprintf(version_text, "OpenCL %d.%d stand-in", version / 10, version % 10);
  trace[0] = failing[0] = live = misuses = progress = is_lost = 0;
  device.references = 1;
  device_type = CL_DEVICE_TYPE_GPU, address_bits = 64;
}
void standInDevice(int type, int bits) { device_type = type, address_bits = bits; }
void standInFail(const char *name, int status, int skipped) {
  strcpy(failing, name), failure = status, failures_skipped = skipped;
}
void standInProgress(int status) { progress = status; }
void standInLoseDevice(void) { is_lost = 1; }
const char *standInTrace(void) { return trace; }
int standInLive(void) { return live + device.references - 1; }
int standInMisuses(void) { return misuses; }

#define NOTE(...) snprintf(trace + strlen(trace), sizeof trace - strlen(trace), __VA_ARGS__)

static cl_int enter(const char *name, int since, void *object) {
  NOTE("\n%s", name);
  if (since > version || (object && ((Object *)object)->references < 1)) misuses++;
  if (is_lost && strstr(name, "Enqueue")) return CL_OUT_OF_RESOURCES;
  if (strcmp(name, failing) || failures_skipped-- > 0) return CL_SUCCESS;
  failing[0] = 0;
  return failure;
}

static void *make(cl_ulong first, cl_ulong second) {
  Object *object = calloc(1, sizeof *object);
  *object = (Object){.references = 1, .facts = {first, second}};
  live++;
  return object;
}

static cl_int release(Object *object) {
  if (--object->references > 0) return CL_SUCCESS;
  live--;
  if (object->destroyed) object->destroyed(object, object->key);
  return CL_SUCCESS;
}

static cl_int answer(const void *value, size_t size, size_t room, void *out, size_t *size_out) {
  if (out && room < size) return CL_INVALID_VALUE;
  if (out) memcpy(out, value, size);
  if (size_out) *size_out = size;
  return CL_SUCCESS;
}

#define ENTER(since, object) cl_int status = enter(__func__, since, object); if (status) return status
#define CREATE(since, object) if ((*error = enter(__func__, since, object))) return NULL
#define INFO cl_uint name, size_t room, void *out, size_t *size_out
#define GIVE(type, ...) return answer((type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}), room, out, size_out)
#define GIVE_TEXT(text) return answer(text, strlen(text) + 1, room, out, size_out)
#define WAITS cl_uint count, const cl_event *waits, cl_event *event
#define DONE if (event) *event = make(0, 0); return CL_SUCCESS
#define DATA(memory) (((Object *)(memory))->data)
#define FACT(object, index) (((Object *)(object))->facts[index])
#define COUNTED(Name, type, since) \
  cl_int clRetain##Name(type object) { ENTER(since, object); ((Object *)object)->references++; return 0; } \
  cl_int clRelease##Name(type object) { ENTER(since, object); return release((Object *)object); }

COUNTED(Device, cl_device_id, 12)
COUNTED(Context, cl_context, 10)
COUNTED(CommandQueue, cl_command_queue, 10)
COUNTED(MemObject, cl_mem, 10)
COUNTED(Sampler, cl_sampler, 10)
COUNTED(Program, cl_program, 10)
COUNTED(Kernel, cl_kernel, 10)
COUNTED(Event, cl_event, 10)

// The first platform is broken.
cl_int clGetPlatformIDs(cl_uint room, cl_platform_id *out, cl_uint *count) {
  ENTER(10, NULL);
  if (out) out[0] = (void *)&platforms[0], out[1] = (void *)&platforms[1];
  if (count) *count = 2;
  return CL_SUCCESS;
}
cl_int clGetPlatformInfo(cl_platform_id platform, INFO) { GIVE_TEXT(name == CL_PLATFORM_VERSION ? version_text : "Stand-in"); }
cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type type, cl_uint room, cl_device_id *out, cl_uint *count) {
  if (platform == (void *)&platforms[0]) return CL_OUT_OF_HOST_MEMORY;
  if (out) *out = (void *)&device;
  if (count) *count = 1;
  return CL_SUCCESS;
}
cl_int clGetDeviceInfo(cl_device_id id, INFO) {
  ENTER(10, NULL);
  switch (name) {
  case CL_DEVICE_NAME: case CL_DEVICE_VENDOR: GIVE_TEXT("Stand-in");
  case CL_DEVICE_VERSION: case CL_DRIVER_VERSION: GIVE_TEXT(version_text);
  case CL_DEVICE_EXTENSIONS: GIVE_TEXT("cl_khr_terminate_context");
  case CL_DEVICE_IL_VERSION: GIVE_TEXT("SPIR-V_1.0");
  case CL_DEVICE_PLATFORM: GIVE(void *, &platforms[1]);
  case CL_DEVICE_TYPE: GIVE(cl_ulong, device_type);
  case CL_DEVICE_ADDRESS_BITS: GIVE(cl_uint, address_bits);
  case CL_DEVICE_MAX_WORK_ITEM_SIZES: GIVE(size_t, 256, 256, 64);
  case CL_DEVICE_MAX_WORK_GROUP_SIZE: GIVE(size_t, 256);
  case CL_DEVICE_GLOBAL_MEM_SIZE: case CL_DEVICE_MAX_MEM_ALLOC_SIZE: case CL_DEVICE_LOCAL_MEM_SIZE: GIVE(cl_ulong, 1 << 20);
  case CL_DEVICE_MAX_CONSTANT_BUFFER_SIZE: GIVE(cl_ulong, 1024);
  case CL_DEVICE_MAX_PARAMETER_SIZE: GIVE(size_t, 1024);
  case CL_DEVICE_SINGLE_FP_CONFIG: GIVE(cl_ulong, CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT);
  case CL_DEVICE_QUEUE_PROPERTIES: GIVE(cl_ulong, 3);
  case CL_DEVICE_SVM_CAPABILITIES: GIVE(cl_ulong, CL_DEVICE_SVM_COARSE_GRAIN_BUFFER);
  case CL_DEVICE_AVAILABLE: case CL_DEVICE_ENDIAN_LITTLE: case CL_DEVICE_MAX_COMPUTE_UNITS:
  case CL_DEVICE_IMAGE_SUPPORT: case CL_DEVICE_PIPE_SUPPORT: GIVE(cl_uint, 1);
  }
  return CL_INVALID_VALUE;
}
cl_int clGetDeviceAndHostTimer(cl_device_id id, cl_ulong *on_device, cl_ulong *on_host) { ENTER(21, id); *on_device = 1, *on_host = 2; return 0; }
cl_int clGetHostTimer(cl_device_id id, cl_ulong *on_host) { ENTER(21, id); *on_host = 3; return 0; }
cl_int clUnloadCompiler(void) { ENTER(10, NULL); return 0; }
cl_int clUnloadPlatformCompiler(cl_platform_id platform) { ENTER(12, NULL); return 0; }

cl_context clCreateContext(const cl_context_properties *list, cl_uint count, const cl_device_id *ids,
                           void (*notify)(const char *, const void *, size_t, void *), void *key, cl_int *error) {
  CREATE(10, NULL);
  return make(list[2] == CL_CONTEXT_TERMINATE_KHR && list[3], 0);
}
cl_int clTerminateContextKHR(cl_context context) {
  ENTER(12, context);
  if (!FACT(context, 0)) return CL_INVALID_OPERATION;
  progress = CL_CONTEXT_TERMINATED_KHR;
  return CL_SUCCESS;
}
void *clGetExtensionFunctionAddress(const char *name) { return strcmp(name, "clTerminateContextKHR") ? NULL : clTerminateContextKHR; }
void *clGetExtensionFunctionAddressForPlatform(cl_platform_id platform, const char *name) {
  return enter(__func__, 12, NULL) ? NULL : clGetExtensionFunctionAddress(name);
}

cl_command_queue clCreateCommandQueue(cl_context context, cl_device_id id, cl_command_queue_properties flags, cl_int *error) { CREATE(10, context); return make(flags, 0); }
cl_command_queue clCreateCommandQueueWithProperties(cl_context context, cl_device_id id, const cl_queue_properties *list, cl_int *error) {
  CREATE(20, context);
  return make(list[0] == CL_QUEUE_PROPERTIES ? list[1] : 0, list[2] == CL_QUEUE_SIZE ? list[3] : 0);
}
static cl_command_queue default_queue;
cl_int clSetDefaultDeviceCommandQueue(cl_context context, cl_device_id id, cl_command_queue queue) { ENTER(21, queue); default_queue = queue; return 0; }
cl_int clGetCommandQueueInfo(cl_command_queue queue, INFO) {
  ENTER(10, queue);
  if (name == CL_QUEUE_DEVICE_DEFAULT) GIVE(void *, default_queue);
  if (name == CL_QUEUE_SIZE) GIVE(cl_uint, FACT(queue, 1));
  GIVE(cl_ulong, FACT(queue, 0));
}
cl_int clFlush(cl_command_queue queue) { ENTER(10, queue); return 0; }
cl_int clFinish(cl_command_queue queue) { ENTER(10, queue); return 0; }

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *error) {
  CREATE(10, context);
  Object *buffer = make(0, 0);
  buffer->data = flags & CL_MEM_USE_HOST_PTR ? host : memcpy(malloc(size), host, size);
  return (cl_mem)buffer;
}
cl_mem clCreateBufferWithProperties(cl_context context, const cl_mem_properties *list, cl_mem_flags flags, size_t size, void *host, cl_int *error) { CREATE(30, context); NOTE(" %lu %lu %lu", list[0], list[1], list[2]); return make(0, 0); }
cl_mem clCreateImageWithProperties(cl_context context, const cl_mem_properties *list, cl_mem_flags flags, const cl_image_format *format, const cl_image_desc *description, void *host, cl_int *error) { CREATE(30, context); NOTE(" %lu %lu %lu", list[0], list[1], list[2]); return make(0, 0); }
cl_mem clCreateImage2D(cl_context context, cl_mem_flags flags, const cl_image_format *format, size_t width, size_t height, size_t pitch, void *host, cl_int *error) { CREATE(10, context); return make(0, 0); }
cl_mem clCreateImage3D(cl_context context, cl_mem_flags flags, const cl_image_format *format, size_t width, size_t height, size_t depth, size_t row, size_t slice, void *host, cl_int *error) { CREATE(10, context); return make(0, 0); }
cl_mem clCreateImage(cl_context context, cl_mem_flags flags, const cl_image_format *format, const cl_image_desc *description, void *host, cl_int *error) { CREATE(12, context); return make(0, 0); }
cl_sampler clCreateSampler(cl_context context, cl_bool normalized, cl_addressing_mode addressing, cl_filter_mode filter, cl_int *error) { CREATE(10, context); return make(0, 0); }
cl_sampler clCreateSamplerWithProperties(cl_context context, const cl_sampler_properties *list, cl_int *error) { CREATE(20, context); return make(0, 0); }
cl_mem clCreatePipe(cl_context context, cl_mem_flags flags, cl_uint size, cl_uint count, const cl_pipe_properties *list, cl_int *error) { CREATE(20, context); return make(size, count); }
cl_int clGetPipeInfo(cl_mem pipe, INFO) {
  ENTER(20, pipe);
  if (name == CL_PIPE_PROPERTIES) return answer("", 0, room, out, size_out);
  GIVE(cl_uint, FACT(pipe, name == CL_PIPE_MAX_PACKETS));
}
void *clSVMAlloc(cl_context context, cl_svm_mem_flags flags, size_t size, cl_uint alignment) { return enter(__func__, 20, context) ? NULL : (live++, malloc(size)); }
void clSVMFree(cl_context context, void *address) { enter(__func__, 20, context), live--, free(address); }

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **texts, const size_t *lengths, cl_int *error) { CREATE(10, context); return make(0, 0); }
cl_program clCreateProgramWithIL(cl_context context, const void *il, size_t length, cl_int *error) { CREATE(21, context); NOTE(" %zu", length); return make(0, 0); }
cl_program clCreateProgramWithBuiltInKernels(cl_context context, cl_uint count, const cl_device_id *ids, const char *names, cl_int *error) { CREATE(12, context); NOTE(" %s", names); return make(0, 0); }
cl_program clCreateProgramWithBinary(cl_context context, cl_uint count, const cl_device_id *ids, const size_t *lengths, const unsigned char **binaries, cl_int *statuses, cl_int *error) {
  CREATE(10, context);
  NOTE(" %.*s", (int)lengths[0], binaries[0]);
  return make(0, 0);
}
cl_int clSetProgramSpecializationConstant(cl_program program, cl_uint id, size_t size, const void *value) { ENTER(22, program); NOTE(" %u %zu %d", id, size, *(int *)value); return 0; }
cl_int clSetProgramReleaseCallback(cl_program program, void (*notify)(cl_program, void *), void *key) {
  ENTER(22, program);
  ((Object *)program)->destroyed = (void (*)(void *, void *))notify, ((Object *)program)->key = key;
  return CL_SUCCESS;
}
cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id *ids, const char *options, void (*notify)(cl_program, void *), void *key) {
  ENTER(10, program);
  NOTE(" %s the main thread [%s]", gettid() == getpid() ? "on" : "off", options);
  return CL_SUCCESS;
}
cl_int clGetProgramBuildInfo(cl_program program, cl_device_id id, INFO) { ENTER(10, program); GIVE_TEXT("the log"); }
cl_int clGetProgramInfo(cl_program program, INFO) {
  ENTER(10, program);
  if (name == CL_PROGRAM_DEVICES) GIVE(void *, &device);
  if (name == CL_PROGRAM_BINARY_SIZES) GIVE(size_t, 4);
  memcpy(*(char **)out, "code", 4);
  return CL_SUCCESS;
}

// Every kernel has two parameters, of which nothing is known.
cl_kernel clCreateKernel(cl_program program, const char *name, cl_int *error) { CREATE(10, program); return make(0, 0); }
cl_int clGetKernelInfo(cl_kernel kernel, INFO) { ENTER(10, kernel); if (name == CL_KERNEL_NUM_ARGS) GIVE(cl_uint, 2); GIVE_TEXT("k"); }
cl_int clGetKernelArgInfo(cl_kernel kernel, cl_uint index, INFO) { ENTER(12, kernel); return CL_KERNEL_ARG_INFO_NOT_AVAILABLE; }
cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id id, INFO) { ENTER(10, kernel); GIVE(size_t, 32); }
cl_int clGetKernelSubGroupInfo(cl_kernel kernel, cl_device_id id, cl_uint name, size_t size, const void *input, size_t room, void *out, size_t *size_out) {
  ENTER(21, kernel);
  const size_t *sizes = input;
  if (name == CL_KERNEL_SUB_GROUP_COUNT_FOR_NDRANGE) GIVE(size_t, sizes[0] * (size > 8 ? sizes[1] : 1) / 8);
  if (name == CL_KERNEL_LOCAL_SIZE_FOR_SUB_GROUP_COUNT) GIVE(size_t, 8 * sizes[0], 1);
  GIVE(size_t, name == CL_KERNEL_MAX_SUB_GROUP_SIZE_FOR_NDRANGE ? 8 : name == CL_KERNEL_MAX_NUM_SUB_GROUPS ? 4 : 0);
}
cl_int clSetKernelArg(cl_kernel kernel, cl_uint index, size_t size, const void *value) { ENTER(10, kernel); NOTE(" %u %lu", index, !value ? size : size == 8 ? *(cl_ulong *)value : *(cl_uint *)value); return 0; }
cl_int clSetKernelExecInfo(cl_kernel kernel, cl_uint name, size_t size, const void *value) { ENTER(20, kernel); NOTE(" %x %u", name, *(cl_uint *)value); return 0; }

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint axes, const size_t *offsets, const size_t *global, const size_t *local, WAITS) {
  ENTER(10, kernel);
  NOTE(" %zu %zu%s", global[0], local ? local[0] : 0, event ? " event" : "");
  DONE;
}
cl_int clEnqueueReadBuffer(cl_command_queue queue, cl_mem from, cl_bool blocking, size_t offset, size_t size, void *to, WAITS) { ENTER(10, from); memcpy(to, DATA(from) + offset, size); DONE; }
cl_int clEnqueueWriteBuffer(cl_command_queue queue, cl_mem to, cl_bool blocking, size_t offset, size_t size, const void *from, WAITS) { ENTER(10, to); NOTE(" waits %u", count); memcpy(DATA(to) + offset, from, size); DONE; }
cl_int clEnqueueCopyBuffer(cl_command_queue queue, cl_mem from, cl_mem to, size_t from_offset, size_t to_offset, size_t size, WAITS) { ENTER(10, from); memcpy(DATA(to) + to_offset, DATA(from) + from_offset, size); DONE; }
cl_int clEnqueueFillBuffer(cl_command_queue queue, cl_mem to, const void *pattern, size_t step, size_t offset, size_t size, WAITS) {
  ENTER(12, to);
  for (size_t at = 0; at < size; at += step) memcpy(DATA(to) + offset + at, pattern, step);
  DONE;
}
void *clEnqueueMapBuffer(cl_command_queue queue, cl_mem memory, cl_bool blocking, cl_map_flags flags, size_t offset, size_t size, WAITS, cl_int *error) {
  CREATE(flags & CL_MAP_WRITE_INVALIDATE_REGION ? 12 : 10, memory);
  *event = make(0, 0), live++;
  return DATA(memory) + offset;
}
cl_int clEnqueueUnmapMemObject(cl_command_queue queue, cl_mem memory, void *address, WAITS) { ENTER(10, memory); live--; DONE; }
cl_int clEnqueueSVMMemFill(cl_command_queue queue, void *to, const void *pattern, size_t step, size_t size, WAITS) { ENTER(20, queue); DONE; }
cl_int clEnqueueMigrateMemObjects(cl_command_queue queue, cl_uint length, const cl_mem *list, cl_mem_migration_flags flags, WAITS) { ENTER(12, list[0]); DONE; }
cl_int clEnqueueMarkerWithWaitList(cl_command_queue queue, WAITS) { ENTER(12, queue); DONE; }
cl_int clEnqueueBarrierWithWaitList(cl_command_queue queue, WAITS) { ENTER(12, queue); DONE; }
cl_int clEnqueueMarker(cl_command_queue queue, cl_event *event) { ENTER(10, queue); DONE; }
cl_int clEnqueueBarrier(cl_command_queue queue) { ENTER(10, queue); return 0; }
cl_int clEnqueueWaitForEvents(cl_command_queue queue, cl_uint count, const cl_event *waits) { ENTER(10, waits[0]); return 0; }

// These two are called from other threads, and so leave no trace. The events of a lost device never end.
cl_int clGetEventInfo(cl_event event, INFO) { GIVE(cl_int, progress); }
cl_int clWaitForEvents(cl_uint count, const cl_event *events) {
  while (progress > 0 && !is_lost) usleep(200);
  return is_lost ? CL_OUT_OF_RESOURCES : progress ? CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST : CL_SUCCESS;
}

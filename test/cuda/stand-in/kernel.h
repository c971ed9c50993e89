/* What a kernel that was compiled for the host offers the stand-in. */
enum { MAX_SHARED_BYTES = 101376 };

typedef struct { unsigned x, y, z; } Dim;
typedef struct { Dim index, block, blockSize, gridSize; void (*barrier)(void); } Thread;
typedef struct { unsigned long size; int isPointer; } Param;
typedef struct {
  void (*run)(const Thread *thread, void **args);
  unsigned long count;
  const Param *params;
  unsigned char *dynamicShared;
} HostKernel;

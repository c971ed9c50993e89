/*
 * A stand-in for libcuda, with two devices. It is built against cuda.h, so the compiler checks its
 * prototypes and gives its symbols their versions. Each stream is a thread, and kernels are CUDA C
 * compiled for the host. It refuses what the real driver is documented to refuse.
 */
#include <cuda.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "kernel.h"

struct CUctx_st { int references; CUresult lost; };

/* Handles are never freed, so that a use after destruction is seen. */
typedef struct { enum Kind { DEAD, STREAM, EVENT, MODULE, FUNCTION } kind; CUcontext context; } Object;

/* One command of a stream. `run` is called without the lock. */
typedef struct Job { struct Job *next; void (*run)(struct Job *); CUcontext context; } Job;

extern pthread_mutex_t lock;
extern __thread CUcontext current;
extern int driverVersion, liveObjects, attributes[CU_DEVICE_ATTRIBUTE_MAX];

CUresult begin(const char *call, bool needsContext);
CUresult refuse(const char *call, CUresult status);
void *create(enum Kind kind, size_t size);
void destroy(void *object);
bool isLive(const void *object, enum Kind kind);
bool isAllocated(CUdeviceptr address, size_t size);
void *newJob(size_t size, void (*run)(Job *));
CUresult enqueue(CUstream stream, void *job);
/* For a call that waits for one stream, or for all if it is null. */
void waitFor(CUstream stream);

static inline void unlock(int *held) { (void)held; pthread_mutex_unlock(&lock); }
#define LOCKED __attribute__((cleanup(unlock))) int held = pthread_mutex_lock(&lock)
#define ENTER(needsContext) LOCKED; { CUresult status = begin(__func__, needsContext); if (status) return status; }
#define REQUIRE(condition, error) if (!(condition)) return refuse(__func__, CUDA_ERROR_##error)

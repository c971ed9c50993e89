/* Runs a grid, block after block. If a block's threads can meet, each is a thread of the host. */
#include "launch.h"

enum { GUARD_BYTES = 256, RUBBISH = 0xa5, STACK_BYTES = 1 << 20 };

/* Shared memory is static, so one grid runs at a time. */
static pthread_mutex_t gridLock = PTHREAD_MUTEX_INITIALIZER;
static Launch *running;
static size_t threads;
static pthread_barrier_t meeting;
static _Atomic size_t endedThreads;
static _Atomic bool hasDiverged;

static size_t volume(Dim size) { return (size_t)size.x * size.y * size.z; }
static Dim place(size_t at, Dim size) { return (Dim){at % size.x, at / size.x % size.y, at / size.x / size.y}; }

/* Says whether the whole block has ended. All its threads must end, or none. */
static bool meet(void) {
  pthread_barrier_wait(&meeting);
  size_t ended = endedThreads;
  if (ended && ended < threads) hasDiverged = true;
  pthread_barrier_wait(&meeting);
  return ended == threads;
}
static void barrier(void) { meet(); }

static void runThread(size_t block, size_t index) {
  Thread thread = {place(index, running->block), place(block, running->grid), running->block, running->grid, barrier};
  running->function->kernel->run(&thread, running->args);
}

static void *runTogether(void *index) {
  for (size_t block = 0; block < volume(running->grid); block++) {
    runThread(block, (size_t)index);
    endedThreads++;
    while (!meet()) {}
    if (!index) endedThreads = 0;
    pthread_barrier_wait(&meeting);
  }
  return NULL;
}

static CUresult runGrid(void) {
  if (running->hasBadPointer) return CUDA_ERROR_ILLEGAL_ADDRESS;
  threads = volume(running->block);
  if (!running->function->cooperates) {
    for (size_t at = 0; at < volume(running->grid) * threads; at++) runThread(at / threads, at % threads);
    return CUDA_SUCCESS;
  }
  unsigned char *shared = running->function->kernel->dynamicShared;
  size_t guarded = running->shared + GUARD_BYTES > MAX_SHARED_BYTES ? MAX_SHARED_BYTES : running->shared + GUARD_BYTES;
  memset(shared, RUBBISH, guarded);
  hasDiverged = false;
  pthread_t ids[threads];
  pthread_attr_t options;
  pthread_attr_init(&options), pthread_attr_setstacksize(&options, STACK_BYTES);
  pthread_barrier_init(&meeting, NULL, threads);
  for (size_t at = 0; at < threads; at++) if (pthread_create(&ids[at], &options, runTogether, (void *)at)) abort();
  for (size_t at = 0; at < threads; at++) pthread_join(ids[at], NULL);
  pthread_barrier_destroy(&meeting), pthread_attr_destroy(&options);
  for (size_t at = running->shared; at < guarded; at++) if (shared[at] != RUBBISH) return CUDA_ERROR_ILLEGAL_ADDRESS;
  return hasDiverged ? CUDA_ERROR_LAUNCH_FAILED : CUDA_SUCCESS;
}

void runLaunch(Job *job) {
  pthread_mutex_lock(&gridLock);
  running = (Launch *)job;
  CUresult status = runGrid();
  pthread_mutex_unlock(&gridLock);
  LOCKED;
  if (status) job->context->lost = status;
}

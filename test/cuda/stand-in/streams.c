/* Streams and events. There is no default stream: the driver must not use it. */
#include <time.h>
#include "stand-in.h"

struct CUstream_st { Object object; Job *first, *last; pthread_cond_t hasWork; };
struct CUevent_st { Object object; unsigned flags; long recorded, reached; double milliseconds; };

static pthread_cond_t progress = PTHREAD_COND_INITIALIZER;
static int unfinished, stalls;
static bool isHeld;

/* Holds back all commands that are given from now on. A call that has to wait lets them go. */
void standInHold(bool held_) { LOCKED; isHeld = held_; stalls = 0; pthread_cond_broadcast(&progress); }
/* The calls that had to wait while commands were held back. */
int standInStalls(void) { return stalls; }

static void stall(void) {
  if (isHeld) stalls++, isHeld = false, pthread_cond_broadcast(&progress);
  pthread_cond_wait(&progress, &lock);
}
void waitFor(CUstream stream) { while (stream ? stream->first != NULL : unfinished > 0) stall(); }

static void *serve(void *argument) {
  CUstream stream = argument;
  LOCKED;
  while (stream->first || stream->object.kind != DEAD) {
    Job *job = stream->first;
    if (!job || isHeld) { pthread_cond_wait(job ? &progress : &stream->hasWork, &lock); continue; }
    pthread_mutex_unlock(&lock);
    job->run(job);
    pthread_mutex_lock(&lock);
    stream->first = job->next, unfinished--;
    free(job);
    pthread_cond_broadcast(&progress);
  }
  return NULL;
}

void *newJob(size_t size, void (*run)(Job *)) {
  Job *job = calloc(1, size);
  *job = (Job){NULL, run, current};
  return job;
}

CUresult enqueue(CUstream stream, void *job) {
  REQUIRE(isLive(stream, STREAM), INVALID_HANDLE);
  *(stream->first ? &stream->last->next : &stream->first) = job;
  stream->last = job, unfinished++;
  pthread_cond_signal(&stream->hasWork);
  return CUDA_SUCCESS;
}

CUresult cuStreamCreate(CUstream *stream, unsigned flags) {
  ENTER(true);
  REQUIRE(flags <= CU_STREAM_NON_BLOCKING, INVALID_VALUE);
  *stream = create(STREAM, sizeof **stream);
  pthread_cond_init(&(*stream)->hasWork, NULL);
  pthread_t thread;
  if (pthread_create(&thread, NULL, serve, *stream)) abort();
  pthread_detach(thread);
  return CUDA_SUCCESS;
}
CUresult cuStreamDestroy(CUstream stream) {
  ENTER(true);
  REQUIRE(isLive(stream, STREAM), INVALID_HANDLE);
  destroy(stream);
  pthread_cond_signal(&stream->hasWork);
  return CUDA_SUCCESS;
}
CUresult cuStreamSynchronize(CUstream stream) {
  ENTER(true);
  REQUIRE(isLive(stream, STREAM), INVALID_HANDLE);
  waitFor(stream);
  return current->lost;
}

typedef struct { Job job; CUevent event; long recording; } EventJob;

static void reach(Job *job) {
  EventJob *own = (EventJob *)job;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  LOCKED;
  if (own->recording < own->event->reached) return;
  own->event->reached = own->recording;
  own->event->milliseconds = now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}
static void await(Job *job) {
  EventJob *own = (EventJob *)job;
  LOCKED;
  while (own->event->reached < own->recording) pthread_cond_wait(&progress, &lock);
}
static CUresult enqueueEvent(CUstream stream, CUevent event, void (*run)(Job *)) {
  EventJob *job = newJob(sizeof *job, run);
  job->event = event, job->recording = event->recorded;
  return enqueue(stream, job);
}

#define ENTER_EVENT(event) ENTER(true); REQUIRE(isLive(event, EVENT), INVALID_HANDLE)

CUresult cuEventCreate(CUevent *event, unsigned flags) {
  ENTER(true);
  REQUIRE(!(flags & ~(CU_EVENT_BLOCKING_SYNC | CU_EVENT_DISABLE_TIMING)), INVALID_VALUE);
  *event = create(EVENT, sizeof **event);
  (*event)->flags = flags;
  return CUDA_SUCCESS;
}
CUresult cuEventDestroy(CUevent event) { ENTER_EVENT(event); destroy(event); return CUDA_SUCCESS; }
CUresult cuEventRecord(CUevent event, CUstream stream) {
  ENTER_EVENT(event);
  event->recorded++;
  return enqueueEvent(stream, event, reach);
}
CUresult cuStreamWaitEvent(CUstream stream, CUevent event, unsigned flags) {
  ENTER_EVENT(event);
  REQUIRE(flags == 0, INVALID_VALUE);
  return enqueueEvent(stream, event, await);
}
CUresult cuEventQuery(CUevent event) {
  ENTER_EVENT(event);
  return event->reached < event->recorded ? CUDA_ERROR_NOT_READY : CUDA_SUCCESS;
}
CUresult cuEventSynchronize(CUevent event) {
  ENTER_EVENT(event);
  while (event->reached < event->recorded) stall();
  return current->lost;
}
CUresult cuEventElapsedTime(float *milliseconds, CUevent start, CUevent end) {
  ENTER_EVENT(start);
  REQUIRE(isLive(end, EVENT) && start->recorded && end->recorded, INVALID_HANDLE);
  REQUIRE(!((start->flags | end->flags) & CU_EVENT_DISABLE_TIMING), INVALID_HANDLE);
  REQUIRE(start->reached == start->recorded && end->reached == end->recorded, NOT_READY);
  *milliseconds = end->milliseconds - start->milliseconds;
  return CUDA_SUCCESS;
}

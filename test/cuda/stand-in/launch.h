#include "stand-in.h"

struct CUfunc_st { Object object; CUmodule module; const HostKernel *kernel; int maxThreads, maxShared; bool cooperates; };
typedef struct { Job job; CUfunction function; Dim grid, block; unsigned shared; bool hasBadPointer; void *args[]; } Launch;

void runLaunch(Job *job);

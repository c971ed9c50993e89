/* A stand-in for NVRTC, whose output is its input under a line that names the architecture. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#if __has_include(<nvrtc.h>)
#include <nvrtc.h>
#else
typedef enum { NVRTC_SUCCESS, NVRTC_ERROR_INVALID_OPTION = 5, NVRTC_ERROR_COMPILATION } nvrtcResult;
typedef struct _nvrtcProgram *nvrtcProgram;
#endif

struct _nvrtcProgram { char *source, *output; const char *log; int isBinary; };
static const int CAPABILITIES[] = {75, 80, 86, 90};
static _Atomic int compilations;

int standInCompilations(void) { return compilations; }

nvrtcResult nvrtcVersion(int *major, int *minor) { *major = 13, *minor = 0; return NVRTC_SUCCESS; }
nvrtcResult nvrtcGetNumSupportedArchs(int *count) { *count = sizeof CAPABILITIES / sizeof(int); return NVRTC_SUCCESS; }
nvrtcResult nvrtcGetSupportedArchs(int *list) { memcpy(list, CAPABILITIES, sizeof CAPABILITIES); return NVRTC_SUCCESS; }

nvrtcResult nvrtcCreateProgram(nvrtcProgram *program, const char *source, const char *name, int count, const char *const *headers, const char *const *names) {
  *program = calloc(1, sizeof **program);
  (*program)->source = strdup(source), (*program)->log = "";
  return NVRTC_SUCCESS;
}
nvrtcResult nvrtcDestroyProgram(nvrtcProgram *program) {
  free((*program)->source), free((*program)->output), free(*program);
  return NVRTC_SUCCESS;
}

nvrtcResult nvrtcCompileProgram(nvrtcProgram program, int count, const char *const *options) {
  char architecture[32], name[32] = "NO_DEFINITION", value[32] = "";
  compilations++;
  if (count < 1 || sscanf(options[0], "--gpu-architecture=%31s", architecture) != 1) return NVRTC_ERROR_INVALID_OPTION;
  if (count > 1 && sscanf(options[1], "-D%31[^=]=%31s", name, value) != 2) return NVRTC_ERROR_INVALID_OPTION;
  if ((program->log = strstr(program->source, "#error") ?: "")[0]) return NVRTC_ERROR_COMPILATION;
  program->isBinary = !strncmp(architecture, "sm_", 3);
  if (asprintf(&program->output, "// stand-in %s\n#define %s %s\n%s", architecture, name, value, program->source) < 0) abort();
  return NVRTC_SUCCESS;
}

#define OUTPUT(name, text) \
  nvrtcResult nvrtcGet##name##Size(nvrtcProgram program, size_t *size) { *size = strlen(text) + 1; return NVRTC_SUCCESS; } \
  nvrtcResult nvrtcGet##name(nvrtcProgram program, char *bytes) { strcpy(bytes, text); return NVRTC_SUCCESS; }
OUTPUT(ProgramLog, program->log)
OUTPUT(PTX, program->output)
OUTPUT(CUBIN, program->isBinary ? program->output : "")

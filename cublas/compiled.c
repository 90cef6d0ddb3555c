//go:build cuda

// The kernels as machine code, if tools/cudabuild has made a header that lists any.
#include "forward.h"

#if __has_include("gpusimplex_compiled.h")
#include "gpusimplex_compiled.h"
#else
#define COMPILED_FROM ""
#define COMPILED(EACH)
#endif

#define EMBED(capability, path)                                                              \
  __asm__(".pushsection .rodata\n.balign 16\ncubin" #capability ":\n.incbin \"" path "\"\n.popsection"); \
  HIDDEN extern const char cubin##capability[];
COMPILED(EMBED)

const char* compiledFrom(void) { return COMPILED_FROM; }

#define CASE(capability, path) \
  case capability:             \
    return cubin##capability;

const void* compiledFor(int capability) {
  switch (capability) { COMPILED(CASE) }
  return 0;
}

// Compiles CUDA C++ files into one module of PTX on standard output, with NVRTC, which needs no GPU.
//
//	compile FOLDER FILE...

#include <nvrtc.h>
#include <stdio.h>
#include <stdlib.h>

static void check(nvrtcResult result) {
  if (result == NVRTC_SUCCESS) return;
  fprintf(stderr, "%s\n", nvrtcGetErrorString(result));
  exit(1);
}

int main(int argc, char** argv) {
  char *source, *include, *log, *ptx;
  size_t size;
  FILE* text = open_memstream(&source, &size);
  for (int k = 2; k < argc; k++) fprintf(text, "#include \"%s\"\n", argv[k]);
  if (fclose(text) != 0 || asprintf(&include, "-I%s", argv[1]) < 0) return 1;

  nvrtcProgram program;
  const char* options[] = {"--gpu-architecture=compute_70", "--std=c++17", include};
  check(nvrtcCreateProgram(&program, source, "module.cu", 0, NULL, NULL));
  nvrtcResult compiled = nvrtcCompileProgram(program, sizeof options / sizeof *options, options);
  check(nvrtcGetProgramLogSize(program, &size));
  check(nvrtcGetProgramLog(program, log = malloc(size)));
  fputs(log, stderr);
  check(compiled);
  check(nvrtcGetPTXSize(program, &size));
  check(nvrtcGetPTX(program, ptx = malloc(size)));
  return fputs(ptx, stdout) < 0;
}

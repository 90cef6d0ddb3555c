// The stand-in device: a libcuda.so.1 and a libcublas.so.12 that run the kernels' sources on the CPU, more strictly
// than hardware would. docs/gpu.md lists what it checks. One lock guards all of its state.
//
// Each part uses only those before it: this one (driver.cc), arena, threads, access, stream, and then the calls in
// memory.cc, module.cc and cublas.cc.
#pragma once
#include <cuda.h>

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

// Fault is thrown to make the current call fail.
struct Fault {
  CUresult code;
  std::string cause;
};

inline void require(bool condition, CUresult code, const char* cause) {
  if (!condition) throw Fault{code, cause};
}

struct CUctx_st {
  int retained = 0;
  std::map<const void*, const char*> live;  // what must be freed, with its kind
  size_t allocated = 0;
  bool hasBlasKernels = false;
  std::set<CUstream> capturing, working;
};

extern std::map<std::string, long long> numbers;  // the counts and the settings

// guarded runs the body of an API call under the lock, and counts it. The call fails if it is the chosen one; one that
// frees is carried out even then, as a failure to free leaves the caller nothing to try.
CUresult guarded(const char* name, bool frees, const std::function<void()>& body);
#define CALL(...) return guarded(__func__, false, [&] { __VA_ARGS__; })
#define FREE(...) return guarded(__func__, true, [&] { __VA_ARGS__; })

CUctx_st& context();  // of this thread
void adopt(const void* object, const char* kind);
void owned(const void* object, const char* kind);
void disown(const void* object, const char* kind);

size_t memoryOf(const CUctx_st& context);
int capabilityOf(const CUctx_st& context);  // times ten
void occupy(size_t bytes);  // of this thread's device

bool isFused();  // whether a multiplication and an addition round once, as on a GPU

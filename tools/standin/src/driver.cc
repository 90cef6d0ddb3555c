// Devices, contexts, and the stand-in's own settings and counts.
#include <dlfcn.h>

#include <cstdio>
#include <cstring>
#include <utility>

#include "standin.h"

std::map<std::string, long long> numbers;

namespace {

constexpr int MostDevices = 8;

std::mutex lock;
CUctx_st contexts[MostDevices];
thread_local std::vector<CUctx_st*> stack;  // the last is current
thread_local bool freeing;
std::string lastCause;

long long setting(const char* name, long long otherwise) {
  const char* text = getenv(name);
  if (!text || !*text) return otherwise;
  return !strcmp(text, "reverse") ? -1 : !strcmp(text, "random") ? 1 : atoll(text);
}

// loadOwnBlas makes the cuBLAS beside this library the process's, since NVIDIA's could not run here.
void loadOwnBlas() {
  Dl_info own;
  if (!dladdr(&lock, &own)) return;
  const std::string path = own.dli_fname;
  dlopen((path.substr(0, path.rfind('/') + 1) + "libcublas.so.12").c_str(), RTLD_NOW | RTLD_LOCAL);
}

// An error of a running kernel ends the process's use of every device, as cuda.h says.
void requireAlive() { require(freeing || !numbers["fatal"], CUresult(numbers["fatal"]), ""); }

CUctx_st& working(CUctx_st& context) {
  require(freeing || &context - contexts != numbers["broken"], CUDA_ERROR_ECC_UNCORRECTABLE, "");
  return context;
}

CUctx_st& primary(CUdevice device) {
  require(device >= 0 && device < numbers["devices"], CUDA_ERROR_INVALID_DEVICE, "there is no such device");
  return working(contexts[device]);
}

void reportCounts() {
  static long long reported;
  if (!setting("STANDIN_COUNTS", 0) || std::exchange(reported, numbers["calls"]) == numbers["calls"]) return;
  fputs("stand-in device:", stderr);
  for (const auto& [name, value] : numbers) fprintf(stderr, " %s=%lld", name.c_str(), value);
  fputs("\n", stderr);
}

// A program that keeps its device to the end has the counts printed as it exits.
const struct AtExit {
  ~AtExit() {
    const std::lock_guard<std::mutex> guard(lock);
    reportCounts();
  }
} atExit;

}  // namespace

CUresult guarded(const char* name, bool frees, const std::function<void()>& body) {
  const std::lock_guard<std::mutex> guard(lock);
  const bool chosen = ++numbers["calls"] == numbers["fail"];
  freeing = frees;
  try {
    if (frees || !chosen) body();
    return chosen ? CUDA_ERROR_UNKNOWN : CUDA_SUCCESS;
  } catch (const Fault& fault) {
    if (fault.cause.empty()) return fault.code;
    lastCause = std::string(name) + ": " + fault.cause;
    fprintf(stderr, "stand-in device: %s\n", lastCause.c_str());
    return fault.code;
  }
}

CUctx_st& context() {
  require(!stack.empty() && stack.back()->retained > 0, CUDA_ERROR_INVALID_CONTEXT, "this thread has no context");
  requireAlive();
  return working(*stack.back());
}

size_t memoryOf(const CUctx_st& context) {
  return &context - contexts == numbers["full"] ? 5 << 20 : numbers["memory"];
}

int capabilityOf(const CUctx_st& context) { return &context - contexts == numbers["old"] ? 61 : numbers["capability"]; }

void occupy(size_t bytes) {
  require(context().allocated + bytes <= memoryOf(context()), CUDA_ERROR_OUT_OF_MEMORY, "");
  context().allocated += bytes;
}

bool isFused() {
  require(!numbers["fused"] || __builtin_cpu_supports("fma"), CUDA_ERROR_NOT_SUPPORTED, "this processor cannot fuse");
  return numbers["fused"];
}

void adopt(const void* object, const char* kind) {
  context().live[object] = kind;
  numbers["live"]++;
}

void owned(const void* object, const char* kind) {
  const auto found = context().live.find(object);
  if (found == context().live.end() || strcmp(found->second, kind) != 0) {
    throw Fault{CUDA_ERROR_INVALID_HANDLE, std::string("this thread's context has no such ") + kind};
  }
}

void disown(const void* object, const char* kind) {
  owned(object, kind);
  context().live.erase(object);
  numbers["live"]--;
}

CUresult cuInit(unsigned) {
  numbers["devices"] = std::min<long long>(setting("STANDIN_DEVICES", 1), MostDevices);
  numbers["memory"] = setting("STANDIN_MEMORY", 8LL << 30);
  numbers["shared"] = setting("STANDIN_SHARED", 64 << 10);
  numbers["order"] = setting("STANDIN_ORDER", 0);
  numbers["fail"] = setting("STANDIN_FAIL", 0);
  numbers["broken"] = setting("STANDIN_BROKEN", -1);
  numbers["full"] = setting("STANDIN_FULL", -1);
  numbers["busy"] = setting("STANDIN_BUSY", -1);
  numbers["old"] = setting("STANDIN_OLD", -1);
  numbers["capability"] = setting("STANDIN_CAPABILITY", 70);
  numbers["compiled_for"] = 0;
  numbers["fatal"] = setting("STANDIN_FATAL", 0);
  numbers["largest"] = setting("STANDIN_LARGEST", 2LL << 30);
  numbers["fused"] = setting("STANDIN_FUSED", 0);
  loadOwnBlas();
  return numbers["devices"] > 0 ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDriverGetVersion(int* version) {
  *version = setting("STANDIN_DRIVER", CUDA_VERSION);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) { CALL(*count = numbers["devices"]); }

CUresult cuDeviceGet(CUdevice* device, int ordinal) { CALL(primary(ordinal); *device = ordinal); }

CUresult cuDeviceGetName(char* name, int size, CUdevice device) {
  CALL(primary(device); snprintf(name, size, "stand-in device (not a GPU)"));
}

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) { CALL(*bytes = memoryOf(primary(device))); }

// The clocks and widths are those of a V100, so that the planner has a card to weigh.
CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  const auto find = [&] {
#define IS(name, number) {CU_DEVICE_ATTRIBUTE_##name, number}
    const int capability = capabilityOf(primary(device));
    const std::map<CUdevice_attribute, long long> known = {
        IS(MAX_SHARED_MEMORY_PER_BLOCK_OPTIN, numbers["shared"]),
        IS(COMPUTE_CAPABILITY_MAJOR, capability / 10),
        IS(COMPUTE_CAPABILITY_MINOR, capability % 10),
        IS(MULTIPROCESSOR_COUNT, 80),
        IS(CLOCK_RATE, 1530000),
        IS(MEMORY_CLOCK_RATE, 877000),
        IS(GLOBAL_MEMORY_BUS_WIDTH, 4096)};
    require(known.count(attribute), CUDA_ERROR_NOT_SUPPORTED, "an unknown attribute");
    return known.at(attribute);
  };
  CALL(*value = find());
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  CALL({
    requireAlive();
    require(device != numbers["busy"], CUDA_ERROR_DEVICE_UNAVAILABLE, "");
    (*context = &primary(device))->retained++;
    numbers["live"]++;
  });
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  FREE({
    CUctx_st& context = primary(device);
    require(context.retained > 0, CUDA_ERROR_INVALID_CONTEXT, "the context is not retained");
    numbers["live"]--;
    if (--context.retained > 0) return;
    reportCounts();
    std::string leaked;
    for (const auto& [object, kind] : context.live) leaked += std::string(leaked.empty() ? "leaked: " : ", ") + kind;
    numbers["live"] -= context.live.size();
    context = {};
    require(leaked.empty(), CUDA_ERROR_ILLEGAL_STATE, leaked.c_str());
  });
}

CUresult cuCtxPushCurrent(CUcontext context) { CALL(stack.push_back(context)); }

CUresult cuCtxPopCurrent(CUcontext* context) {
  FREE({
    require(!stack.empty(), CUDA_ERROR_INVALID_CONTEXT, "this thread has no context");
    *context = stack.back();
    stack.pop_back();
  });
}

CUresult cuGetErrorName(CUresult code, const char** name) {
#define NAME(error) {CUDA_ERROR_##error, "CUDA_ERROR_" #error}
  static const std::map<CUresult, const char*> names = {
      NAME(INVALID_VALUE),   NAME(OUT_OF_MEMORY),  NAME(INVALID_DEVICE),     NAME(INVALID_CONTEXT),
      NAME(INVALID_PTX),     NAME(INVALID_HANDLE), NAME(ILLEGAL_STATE),      NAME(NOT_FOUND),
      NAME(ILLEGAL_ADDRESS), NAME(LAUNCH_FAILED),  NAME(MISALIGNED_ADDRESS), NAME(STREAM_CAPTURE_UNSUPPORTED),
      NAME(NOT_SUPPORTED),   NAME(NOT_READY),      NAME(UNKNOWN),            NAME(STREAM_CAPTURE_INVALIDATED),
      NAME(NO_DEVICE),       NAME(ECC_UNCORRECTABLE), NAME(DEVICE_UNAVAILABLE), NAME(LAUNCH_TIMEOUT),
      NAME(NO_BINARY_FOR_GPU)};
  *name = names.count(code) ? names.at(code) : nullptr;
  return *name ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

// These serve the tests.
extern "C" {
long long standinGet(const char* name) {
  const std::lock_guard<std::mutex> guard(lock);
  return numbers[name];
}

void standinSet(const char* name, long long value) {
  const std::lock_guard<std::mutex> guard(lock);
  numbers[name] = value;
}

// standinContexts names this thread's contexts by their devices, the current one last.
const char* standinContexts() {
  static thread_local std::string devices;
  devices.clear();
  for (const CUctx_st* context : stack) devices += char('0' + (context - contexts));
  return devices.c_str();
}

const char* standinLastCause() { return lastCause.c_str(); }
}

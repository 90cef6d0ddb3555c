// The driver's calls that allocate, set and copy memory.
#include <cstring>

#include "arena.h"
#include "stream.h"

namespace {

std::map<char*, size_t> pinned;

bool isPinned(const void* at) {
  const auto next = pinned.upper_bound((char*)at);
  return next != pinned.begin() && at < std::prev(next)->first + std::prev(next)->second;
}

void countCopy(const char* direction, size_t size) {
  numbers[direction] += size;
  numbers["copies"]++;
}

}  // namespace

CUresult cuMemGetInfo(size_t* free, size_t* total) {
  CALL(*total = memoryOf(context()); *free = *total - std::min(*total, context().allocated));
}

CUresult cuMemAlloc(CUdeviceptr* at, size_t size) {
  CALL({
    forbidInCapture();
    require(size > 0, CUDA_ERROR_INVALID_VALUE, "an empty allocation");
    *at = CUdeviceptr(allocate(size));
    adopt((void*)*at, "device memory");
    numbers["allocations"]++;
  });
}

// Work that is still queued on the memory faults when it runs.
CUresult cuMemFree(CUdeviceptr at) {
  FREE(disown((void*)at, "device memory"); deallocate((void*)at); waitForContext());
}

CUresult cuMemAllocHost(void** at, size_t size) {
  CALL({
    forbidInCapture();
    context();
    poison(*at = malloc(size + 4), size);
    pinned[(char*)*at] = size;
    adopt(*at, "pinned memory");
  });
}

CUresult cuMemFreeHost(void* at) {
  FREE(disown(at, "pinned memory"); pinned.erase((char*)at); free(at); waitForContext());
}

CUresult cuMemsetD8Async(CUdeviceptr at, unsigned char value, size_t size, CUstream stream) {
  CALL({
    checkRange((void*)at, size);
    enqueue(stream, {"memsets", [=] { checkRange((void*)at, size), memset((void*)at, value, size); }});
  });
}

// A copy from or to pageable memory "might be synchronous", so here it is not: the host's side is touched when it runs.
CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t size, CUstream stream) {
  CALL({
    checkRange((void*)to, size);
    require(isPinned(from) || !isCapturing(stream), CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED,
            "a pageable copy is captured");
    enqueue(stream, {"uploads", [=] { checkRange((void*)to, size), memcpy((void*)to, from, size); }});
    countCopy("uploaded", size);
    if (!isPinned(from)) numbers["uploaded_pageable"] += size;
  });
}

CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t size, CUstream stream) {
  CALL({
    checkRange((void*)from, size);
    const bool wasPinned = isPinned(to);
    enqueue(stream, {"downloads", [=] {
                       checkRange((void*)from, size);
                       require(isPinned(to) == wasPinned, CUDA_ERROR_ILLEGAL_ADDRESS, "pinned memory was freed early");
                       memcpy(to, (void*)from, size);
                     }});
    countCopy("downloaded", size);
  });
}

#include "arena.h"

#include <sys/mman.h>

#include <algorithm>
#include <utility>

// reset maps addresses to no memory, anywhere if it is given none.
static char* reset(char* at, size_t size) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (at ? MAP_FIXED : 0);
  return static_cast<char*>(mmap(at, size, PROT_NONE, flags, -1, 0));
}

Slot slots[Slots];
CUctx_st* running;
char* const arena = reset(nullptr, Slots * SlotSize);

namespace {

size_t slotsUsed;
int staysOpen;

template <class Word>
__attribute__((target_clones("avx2", "default"), optimize("O3"))) bool holds(const void* at, size_t count, Word value) {
  Word found = 0;
  for (size_t k = 0; k < count; k++) found |= static_cast<const Word*>(at)[k] == value;
  return found;
}

}  // namespace

void* allocate(size_t size) {
  const size_t slot = std::find_if(slots, slots + Slots, [](const Slot& s) { return !s.owner; }) - slots;
  require(arena != MAP_FAILED && slot < Slots && size <= SlotSize - Slots * 256 && size <= size_t(numbers["largest"]),
          CUDA_ERROR_OUT_OF_MEMORY, "");
  occupy(size);
  slots[slot] = {size, &context(), 0, true};
  slotsUsed = std::max(slotsUsed, slot + 1);
  return slotStart(slot);
}

void deallocate(void* at) {
  const size_t slot = slotOf(uintptr_t(at));
  context().allocated -= slots[slot].size;
  if (slots[slot].size > 64 << 10) reset(arena + slot * SlotSize, SlotSize);
  slots[slot] = {};
  while (slotsUsed > 0 && !slots[slotsUsed - 1].owner) slotsUsed--;
}

void reserve(void* at) { slots[slotOf(uintptr_t(at))].fresh = false; }

size_t takeMostRead() {
  size_t most = 0;
  for (size_t slot = 0; slot < slotsUsed; slot++) most = std::max(most, std::exchange(slots[slot].read, 0));
  return most;
}

// Opening and closing take longer than most work. So the memory is closed after it has grown, and then now and again.
Access::Access() {
  constexpr int Period = 32;
  running = &context();
  const bool grown = std::any_of(slots, slots + slotsUsed, [](const Slot& s) { return s.fresh; });
  if (grown || staysOpen == 0) mprotect(arena, slotsUsed * SlotSize, PROT_READ | PROT_WRITE);
  staysOpen = grown ? 0 : (staysOpen + 1) % Period;
  for (size_t slot = 0; slot < slotsUsed; slot++) {
    if (std::exchange(slots[slot].fresh, false)) poison(slotStart(slot), slots[slot].size);
  }
}

Access::~Access() {
  if (staysOpen == 0) mprotect(arena, slotsUsed * SlotSize, PROT_NONE);
}

void poison(void* at, size_t size) { std::fill_n(static_cast<uint32_t*>(at), (size + 3) / 4, Poison); }

void checkRange(const void* at, size_t size) {
  require(isAllocated(uintptr_t(at), size, &context()), CUDA_ERROR_INVALID_VALUE, "a range is out of bounds");
}

void checkInitialised(const void* at, size_t count, size_t size) {
  const bool poisoned = size == 4 ? holds(at, count, Poison) : holds(at, count, uint64_t(Poison) << 32 | Poison);
  require(!poisoned, CUDA_ERROR_LAUNCH_FAILED, "cuBLAS reads uninitialised memory");
}

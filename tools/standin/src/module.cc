// Modules and launches. A kernel must be in the PTX that was loaded, with the argument sizes of its source.
#include <elf.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "language.h"
#include "stream.h"
#include "threads.h"

struct CUfunc_st {
  std::string name;
  std::vector<size_t> sizes;
  unsigned mostThreads = 1024;
  std::array<Invoke, 2> invoke{};  // plain and fused
  CUmodule module = nullptr;
  size_t mostShared = (48 << 10) - staticShared();  // more must be asked for
};

struct CUmod_st {
  std::map<std::string, CUfunc_st> entries;
};

namespace {

std::map<std::string, CUfunc_st>& compiled() {
  static std::map<std::string, CUfunc_st> kernels;
  return kernels;
}

std::set<std::string> launched;

// parseEntry reads "name(.param .u64 a, .param .f64 b) .maxntid 128".
CUfunc_st parseEntry(std::string_view text) {
  const auto numberAt = [&](size_t at) { return strtoul(text.data() + at, nullptr, 10); };
  constexpr std::string_view parameter = ".param .", bound = ".maxntid";
  CUfunc_st entry{std::string(text.substr(0, text.find('(')))};
  for (size_t at = 0; (at = text.find(parameter, at)) != text.npos;) {
    entry.sizes.push_back(numberAt((at += parameter.size()) + 1) / 8);
  }
  if (const size_t at = text.find(bound); at != text.npos) entry.mostThreads = numberAt(at + bound.size());
  return entry;
}

using Entries = std::map<std::string, CUfunc_st>;

Entries readPTX(std::string_view ptx) {
  constexpr std::string_view entry = ".entry ";
  require(ptx.find(".version") != ptx.npos, CUDA_ERROR_INVALID_PTX, "the image is not PTX");
  Entries entries;
  for (const char* found = ptx.data(); (found = strstr(found, entry.data()));) {
    const size_t at = (found += entry.size()) - ptx.data();
    const CUfunc_st function = parseEntry(ptx.substr(at, ptx.find('{', at) - at));
    entries[function.name] = function;
  }
  return entries;
}

// readCubin checks that machine code suits the device, and takes the names of its kernels on trust of their arguments.
Entries readCubin(const char* image) {
  constexpr int FirstWideFlags = 8;  // the version of the format that moved the architecture up a byte
  const auto* header = reinterpret_cast<const Elf64_Ehdr*>(image);
  const int target = header->e_flags >> (header->e_ident[EI_ABIVERSION] < FirstWideFlags ? 0 : 8) & 0xff;
  const int capability = capabilityOf(context());
  require(header->e_machine == EM_CUDA && target / 10 == capability / 10 && target <= capability &&
              !getenv("STANDIN_ONLY_PTX"), CUDA_ERROR_NO_BINARY_FOR_GPU, "");
  const auto* sections = reinterpret_cast<const Elf64_Shdr*>(image + header->e_shoff);
  Entries entries;
  for (int k = 0; k < header->e_shnum; k++) {
    const std::string name = image + sections[header->e_shstrndx].sh_offset + sections[k].sh_name;
    for (const auto& [kernel, source] : compiled()) {
      if (name == ".text." + kernel) entries[kernel] = {kernel, source.sizes};
    }
  }
  numbers["compiled_for"] = target;
  return entries;
}

}  // namespace

bool registerKernel(const char* name, std::initializer_list<size_t> sizes, bool fused, Invoke invoke) {
  compiled()[name].sizes = sizes;
  compiled()[name].invoke[fused] = invoke;
  return true;
}

CUresult cuModuleLoadDataEx(CUmodule* module, const void* image, unsigned, CUjit_option*, void**) {
  CALL({
    context();
    const char* text = static_cast<const char*>(image);
    adopt(*module = new CUmod_st{strncmp(text, ELFMAG, SELFMAG) ? readPTX(text) : readCubin(text)}, "module");
    numbers["modules"]++;
  });
}

CUresult cuModuleUnload(CUmodule module) { FREE(disown(module, "module"); delete module; waitForContext()); }

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  CALL({
    owned(module, "module");
    require(module->entries.count(name), CUDA_ERROR_NOT_FOUND, "the PTX has no such kernel");
    require(compiled().count(name), CUDA_ERROR_NOT_FOUND, "the sources have no such kernel");
    CUfunc_st& entry = module->entries[name];
    require(entry.sizes == compiled()[name].sizes, CUDA_ERROR_INVALID_PTX, "the PTX has other arguments");
    entry.invoke = compiled()[name].invoke;
    entry.module = module;
    *function = &entry;
  });
}

CUresult cuFuncGetAttribute(int* value, CUfunction_attribute attribute, CUfunction f) {
  CALL({
    owned(f->module, "module");
    require(attribute == CU_FUNC_ATTRIBUTE_SHARED_SIZE_BYTES, CUDA_ERROR_NOT_SUPPORTED, "an unknown attribute");
    *value = staticShared();
  });
}

CUresult cuFuncSetAttribute(CUfunction f, CUfunction_attribute attribute, int value) {
  CALL({
    owned(f->module, "module");
    require(attribute == CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, CUDA_ERROR_NOT_SUPPORTED,
            "an unknown attribute");
    require(value >= 0 && value + staticShared() <= std::min<size_t>(numbers["shared"], MostShared),
            CUDA_ERROR_INVALID_VALUE, "the device has less shared memory");
    f->mostShared = value;
  });
}

CUresult cuLaunchKernel(CUfunction f, unsigned blocks, unsigned gridY, unsigned gridZ, unsigned threads,
                        unsigned blockY, unsigned blockZ, unsigned sharedBytes, CUstream stream, void** arguments,
                        void**) {
  CALL({
    owned(f->module, "module");
    require(blocks > 0 && blocks < 1u << 31 && threads > 0 && threads <= f->mostThreads, CUDA_ERROR_INVALID_VALUE,
            "the launch exceeds the limits of the device or the kernel");
    require(sharedBytes <= f->mostShared, CUDA_ERROR_INVALID_VALUE, "the kernel may not have so much shared memory");
    require(gridY * gridZ * blockY * blockZ == 1, CUDA_ERROR_NOT_SUPPORTED, "a grid must have one dimension");
    std::array<uint64_t, 16> slots{};
    for (size_t k = 0; k < f->sizes.size(); k++) memcpy(&slots.at(k), arguments[k], std::min<size_t>(f->sizes[k], 8));
    enqueue(stream, {"kernels", [=, module = f->module] {
                       owned(module, "module");
                       launched.insert(f->name);
                       const Invoke invoke = f->invoke[isFused()];
                       try {
                         runGrid(blocks, threads, sharedBytes, [&] {
                           const auto own = slots;  // a kernel may read its stack, but not the heap
                           invoke(own.data());
                         });
                       } catch (Fault& fault) {
                         fault.cause = "kernel " + f->name + ": " + fault.cause;
                         throw;
                       }
                     }});
  });
}

// standinTakeLaunched names the kernels that have run since the last call. No work may be running.
extern "C" const char* standinTakeLaunched() {
  static std::string names;
  names.clear();
  for (const std::string& name : std::exchange(launched, {})) names += name + " ";
  return names.c_str();
}

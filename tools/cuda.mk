# The CUDA build, its kernels and the stand-in device. What NVIDIA supplies is installed from PyPI into build/.

CUDA12 := $(BUILD)/cuda12/nvidia
CUDA13 := $(BUILD)/cuda13/nvidia/cu13
NVRTC := $(BUILD)/nvrtc/nvidia/cuda_nvrtc
STANDIN := $(BUILD)/standin

WHEELS_cuda12 := nvidia-cuda-runtime-cu12==12.9.79 nvidia-cublas-cu12==12.9.1.4 nvidia-cuda-nvcc-cu12==12.9.86 \
	nvidia-cuda-cccl-cu12==12.9.27
WHEELS_cuda13 := nvidia-cuda-runtime==13.0.96 nvidia-cublas==13.1.0.3 nvidia-cuda-crt==13.0.88 nvidia-cuda-cccl==13.0.85
WHEELS_nvrtc := nvidia-cuda-nvrtc-cu11==11.8.89

$(BUILD)/%/installed:
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --no-deps --upgrade --target $(@D) $(WHEELS_$*)
	touch $@

INCLUDE12 := $(foreach part,cuda_runtime cublas cuda_nvcc cuda_cccl,-I$(CUDA12)/$(part)/include)

# cgo INCLUDES LINKER_FLAGS: the environment of a Go command with the cuda tag.
cgo = CGO_ENABLED=1 CGO_CFLAGS="-O1 -Wno-deprecated-declarations -I$(CURDIR)/cublas/include $(1)" CGO_LDFLAGS="$(2)"

# stubs PREFIX HEADER INCLUDES: C that defines each function of a header, weakly, to return "not supported".
stubs = echo '\#include <$(2)>' | $(CC) -E $(3) - | grep -oE '\b$(1)[A-Z][A-Za-z0-9_]* *\(' | tr -d ' (' | sort -u | \
	sed 's/.*/__attribute__((weak)) int &(void) { return $(if $(filter cu,$(1)),801,15); }/'

# --- The build for a real GPU: with an installed toolkit if there is one, and otherwise with the wheels.

CUDA_HOME ?= /usr/local/cuda
ifneq ($(wildcard $(CUDA_HOME)/include/cublas_v2.h),)
GPU_INCLUDE := -I$(CUDA_HOME)/include
GPU_LIBRARY := $(CUDA_HOME)/lib64
else
GPU_WHEELS := $(BUILD)/cuda12/installed
GPU_INCLUDE := $(INCLUDE12)
GPU_LIBRARY := $(CUDA12)/cublas/lib
endif
GPU_ENV := $(call cgo,$(GPU_INCLUDE),-L$(BUILD)/link -L$(GPU_LIBRARY) -Xlinker -rpath=$(GPU_LIBRARY))

.PHONY: cuda standin kernels check-kernels check-cuda test-standin test-gpu link

# The driver's library is not in any toolkit, so the link uses an empty one of the same name.
link: $(GPU_WHEELS)
	mkdir -p $(BUILD)/link
	$(call stubs,cu,cuda.h,$(GPU_INCLUDE)) | $(CC) -shared -fPIC -Wl,-soname,libcuda.so.1 -o $(BUILD)/link/libcuda.so -x c -
	ln -sf $$(ls $(GPU_LIBRARY)/libcublas.so.* | head -n 1) $(BUILD)/link/libcublas.so

cuda: link
	$(GPU_ENV) $(GO) build -tags cuda -o bin/gpusimplex-cuda ./cmd/gpusimplex

DEVICE_TESTS := ./engine/internal/cuda/... ./engine/internal/offload/...

test-gpu: link
	$(GPU_ENV) $(GO) test -tags cuda -count=1 -p 1 $(TESTFLAGS) $(DEVICE_TESTS)

# --- The kernels.

KERNEL_SOURCES := $(sort $(wildcard kernels/*.cu))
ARCHITECTURES := sm_70 sm_80 sm_90 sm_120

$(BUILD)/nvrtc/compile: tools/nvrtc/compile.c $(BUILD)/nvrtc/installed
	$(CC) -D_GNU_SOURCE -O1 -I$(NVRTC)/include -o $@ $< $(NVRTC)/lib/libnvrtc.so.11.2 \
		-Wl,--disable-new-dtags,-rpath,$(NVRTC)/lib

HEADER := $(GO) run ./engine/internal/layout/header
COMPILE := $(BUILD)/nvrtc/compile kernels $(notdir $(KERNEL_SOURCES))

kernels: $(BUILD)/nvrtc/compile
	$(HEADER) > $(BUILD)/layout.cuh && mv $(BUILD)/layout.cuh kernels/layout.cuh
	$(COMPILE) > $(BUILD)/kernels.ptx && mv $(BUILD)/kernels.ptx kernels/ptx/kernels.ptx

check-kernels: $(BUILD)/nvrtc/compile $(BUILD)/cuda12/installed
	$(HEADER) | cmp - kernels/layout.cuh
	$(COMPILE) | cmp - kernels/ptx/kernels.ptx
	for architecture in $(ARCHITECTURES); do \
		$(CUDA12)/cuda_nvcc/bin/ptxas -arch=$$architecture --warn-on-spills --warn-on-local-memory-usage \
			--warning-as-error -o /dev/null kernels/ptx/kernels.ptx || exit 1; \
	done

# --- The stand-in device.

STANDIN_LIBRARIES := $(STANDIN)/libcuda.so $(STANDIN)/libcublas.so
STANDIN_ENV := $(call cgo,$(INCLUDE12),-L$(STANDIN) -Xlinker --disable-new-dtags -Xlinker -rpath=$(STANDIN))
STANDIN_CXX := $(CXX) -std=c++17 -O2 -g1 -Wall -Werror -fPIC -fcf-protection=none -fno-semantic-interposition -fno-plt \
	-Itools/standin/src $(subst -I,-isystem ,$(INCLUDE12))
STANDIN_HEADERS := $(wildcard tools/standin/src/*.h) $(BUILD)/cuda12/installed

# The address sanitizer's instrumentation hands every access of a kernel to memory.cc.
$(STANDIN)/kernels.o: $(KERNEL_SOURCES) tools/standin/src/faults.cu $(wildcard kernels/*.cuh) $(STANDIN_HEADERS)
	mkdir -p $(@D)
	{ echo '#include "language.h"'; printf '#include "%s"\n' $(filter %.cu,$^); \
		sed -nE 's/^KERNEL (\w+).*/REGISTER(\1)/p' $(filter %.cu,$^); } | \
	$(STANDIN_CXX) -I. -fsanitize=kernel-address --param asan-instrumentation-with-call-threshold=0 \
		--param asan-stack=0 --param asan-globals=0 -c -o $@ -x c++ -

$(STANDIN)/libcuda.so: $(addprefix tools/standin/src/,driver.cc stream.cc module.cc memory.cc threads.cc) $(STANDIN)/kernels.o
	$(call stubs,cu,cuda.h,$(INCLUDE12)) | $(CC) -c -fPIC -o $(@D)/cuda_stubs.o -x c -
	$(STANDIN_CXX) -shared -Wl,-Bsymbolic,-soname,libcuda.so.1 -o $@.1 $^ $(@D)/cuda_stubs.o
	ln -sf libcuda.so.1 $@

$(STANDIN)/libcublas.so: tools/standin/src/cublas.cc $(STANDIN)/libcuda.so
	$(call stubs,cublas,cublas_v2.h,$(INCLUDE12)) | $(CC) -c -fPIC -o $(@D)/cublas_stubs.o -x c -
	$(STANDIN_CXX) -O3 -shared -Wl,-soname,libcublas.so.12,--default-symver,-rpath,$(@D) -o $@.12 $^ $(@D)/cublas_stubs.o
	ln -sf libcublas.so.12 $@

standin: $(STANDIN_LIBRARIES)
	$(STANDIN_ENV) $(GO) build -tags cuda -o bin/gpusimplex-standin ./cmd/gpusimplex

test-standin: $(STANDIN_LIBRARIES)
	$(STANDIN_ENV) $(GO) test -tags cuda -count=1 -race $(TESTFLAGS) $(DEVICE_TESTS) ./tools/standin/...

# The build for a real GPU links against the real cuBLAS, runs unchanged on the stand-in, and compiles for CUDA 13.
check-cuda: cuda $(STANDIN_LIBRARIES) $(BUILD)/cuda13/installed
	LD_LIBRARY_PATH=$(STANDIN) bin/gpusimplex-cuda diff --engines cpu,cuda --models 2
	$(call cgo,-I$(CUDA13)/include,-L$(BUILD)/link) $(GO) build -tags cuda ./cublas

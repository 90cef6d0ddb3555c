#!/bin/sh
# Tries the programs for a real GPU, built with the headers of CUDA 12 and 13, as on other machines: with no driver, no
# GPU or no cuBLAS, and with the stand-in for both libraries. Run "make check-cuda".
set -eu
standin=$PWD/build/standin
model=testdata/workshop.mps
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset LD_LIBRARY_PATH VIRTUAL_ENV CONDA_PREFIX CUDA_HOME CUDA_PATH

# says TEXT COMMAND...: the command must print the text.
says() {
	text=$1
	shift
	"$@" >"$work/output" 2>&1 || true
	grep -q "$text" "$work/output" || { cat "$work/output"; echo "$*: it does not say $text"; exit 1; } >&2
}

# With these flags, a model of this size is worth a GPU.
bin/gpusimplex-cuda gen planted 2200 2200 --out "$work/large.mps"
lengthy="--rule dantzig --threads 1 --iteration-limit 1 --json"

mkdir -p "$work/bin" "$work/driver"
cp bin/gpusimplex-cuda build/gpusimplex-cuda13 "$work/bin"
cp "$standin/libcuda.so.1" "$work/driver"
for program in "$work"/bin/*; do
	if readelf -d "$program" | grep 'NEEDED.*libcu'; then
		exit 1
	fi
	if ! PATH=$PATH:/sbin ldconfig -p | grep -q libcuda.so.1; then
		says '"engine": *"cpu"' "$program" solve "$work/large.mps" $lengthy
		says 'the NVIDIA driver is missing' "$program" solve $model --engine cuda
	fi
	says '"engine": *"cpu"' env LD_LIBRARY_PATH="$standin" "$program" solve $model --json
	says '"engine": *"cuda"' env LD_LIBRARY_PATH="$standin" "$program" solve "$work/large.mps" $lengthy
done

# The second program has no run path, so it must search for cuBLAS.
if ! PATH=$PATH:/sbin ldconfig -p | grep -q libcublas.so.12; then
	packages=$work/lib/python3.12/site-packages/nvidia/cublas/lib
	mkdir -p "$packages"
	cp "$standin/libcublas.so.12" "$packages"
	says '"engine": *"cuda"' env LD_LIBRARY_PATH="$work/driver" "$work/bin/gpusimplex-cuda13" solve $model --json \
		--engine cuda
fi

# A card gets the machine code of its major version. Another gets the PTX, and so does one whose driver refuses the
# code.
if [ ! -e /usr/local/cuda/bin/ptxas ]; then
	python3 tools/dist/cubins.py bin/gpusimplex-cuda
	on() { env LD_LIBRARY_PATH="$standin" STANDIN_COUNTS=1 "$@" bin/gpusimplex-cuda solve $model --engine cuda; }
	for pair in 75:75 87:86 90:90 103:100 120:120 70:0 130:0; do
		says "compiled_for=${pair#*:} " on STANDIN_CAPABILITY="${pair%:*}"
		grep -q 'objective  9300' "$work/output"
	done
	says 'compiled_for=0 .* modules=1 ' on STANDIN_CAPABILITY=90 STANDIN_ONLY_PTX=1
fi

# NVIDIA's own cuBLAS loads, and both versions have each function that is passed on to it.
says 'auto  *cuda' env LD_LIBRARY_PATH="$work/driver:$PWD/build/cuda12/nvidia/cublas/lib" bin/gpusimplex-cuda version
for library in build/cuda12/nvidia/cublas/lib/libcublas.so.12 build/cuda13/nvidia/cu13/lib/libcublas.so.13; do
	for name in $(sed -nE 's/^(BLAS|GEMV)\((cublas\w+).*/\2/p' cublas/forward.c); do
		says " T $name\(_v2\)\?@" nm -D "$library"
	done
done

# What a card's owner runs first. It includes plain "diff".
LD_LIBRARY_PATH=$standin bin/gpusimplex-cuda check-gpu

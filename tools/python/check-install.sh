#!/bin/sh
# Installs the package as a stranger would, into a new environment outside the checkout, and tries it. The argument is a
# Linux wheel, a git URL or a source distribution. Run "make check-python".
set -eu
source=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
"$PYTHON" -m venv .

# install VARIABLE=VALUE ARGUMENT...
install() {
	setting=$1
	shift
	env "$setting" bin/pip install --verbose --disable-pip-version-check --no-compile "$@" >log 2>&1 || { cat log; exit 1; }
}

try() { env -i bin/python "$source/tools/python/installed.py" "$@"; }

# A build by pip declares cuBLAS by itself, and the stand-in device is built with NVIDIA's headers.
try_gpu() {
	env -i LD_LIBRARY_PATH="$STANDIN" bin/gpusimplex solve "$source/testdata/workshop.mps" --engine cuda --json |
		grep -o '"objective":9300[.0-9]*,"engine":"cuda"'
}

case $1 in
*.whl) # with every plug-in, and with no Go and no compiler in the path
	install PATH="$work/bin" --only-binary=:all: --constraint "$source/python/requirements.txt" "$1[cvxpy,pulp,pyomo,sklearn]"
	try cvxpy pulp pyomo sklearn
	try_gpu
	;;
git+*) # with no toolkit
	install CUDA_HOME="$work/none" --no-cache-dir "$1"
	test "$(sed -n 's/.*Fetched \([0-9]*\) MB of CUDA.*/\1/p' log)" -le 50
	try
	try_gpu
	;;
*) # without the GPU engines
	install GPUSIMPLEX_CUDA=0 --no-cache-dir "$1"
	grep 'without the GPU engines' log
	try
	bin/python -c 'import gpusimplex; gpusimplex.linprog([1], options={"engine": "cuda"})' 2>&1 |
		grep 'RuntimeError.*without the GPU engines'
	;;
esac

#!/bin/sh
# Runs the command and the library of a wheel for another system: arm64 under QEMU, or windows under Wine. The library
# is called from the C programs of the tests. Run "make dist check-arm64 check-windows".
set -eu
source=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

compile() { "$PYTHON" -m ziglang cc -target "$target" "$@"; }

case $1 in
arm64)
	target=aarch64-linux-gnu.2.28 tag=manylinux_2_28_aarch64 library=libgpusimplex.so
	run() { qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=. "$@"; }
	;;
windows)
	target=x86_64-windows-gnu tag=win_amd64 library=libgpusimplex.dll
	run() { wine "$@"; }
	export WINEPREFIX="$work/wine" WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml=
	trap 'wineserver -k; rm -rf "$work"' EXIT
	wine wineboot --init
	random=wine/drive_c/windows/system32/bcryptprimitives.dll
	[ -e $random ] || compile -shared -o $random "$source/tools/dist/random.c"
	;;
esac

"$PYTHON" -m zipfile -e "$source"/dist/*"$tag".whl .
cd gpusimplex
install ../*.data/scripts/gpusimplex* command.exe
run ./command.exe gen planted 300 300 -o model.mps
run ./command.exe solve model.mps --solution answer.json
run ./command.exe verify model.mps answer.json | grep 'verified: optimal'

compile -I. -o workshop.exe "$source/cmd/libgpusimplex/example/workshop.c" $library
run ./workshop.exe | grep '24 chairs and 14 tables bring 2200'
compile -I. -o misuse.exe "$source/cmd/libgpusimplex/testdata/misuse.c" $library
run ./misuse.exe

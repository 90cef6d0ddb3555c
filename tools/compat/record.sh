#!/bin/sh
# Records what a commit promises in testdata/releases/NAME. See docs/compatibility.md.
set -eu
[ $# -eq 2 ] || { echo "usage: $0 COMMIT NAME" >&2; exit 2; }
cd "$(dirname "$0")/../.."
release=$PWD/testdata/releases/$2
python=$PWD/build/python/venv/bin/python
make --silent "$PWD/build/python/venv/installed"
mkdir "$release"
cp testdata/releases/inputs/* "$release"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git archive "$1" | tar -x -C "$scratch"
(cd "$scratch" && CGO_ENABLED=0 go build -o bin/gpusimplex ./cmd/gpusimplex)
PATH=$scratch/bin:$PATH
package=$scratch/python/gpusimplex
(cd "$scratch" && CGO_ENABLED=1 go build -trimpath -buildmode=c-shared -o "$package/libgpusimplex.so" ./cmd/libgpusimplex)

# The packages that others can import, with what they need to compile. The PTX is only a string to them.
git archive "$1" go.mod go.sum cublas engine host internal kernels python/gpusimplex \
	':!*_test.go' ':!*/testdata/*' ':!*.cu' ':!*.cuh' ':!*.ptx' | gzip -9n >"$release/source.tar.gz"

cd "$release"
for command in $(gpusimplex help | sed -n '/^Available Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
	case $command in completion | help) continue ;; esac
	echo "$command"
	gpusimplex help "$command" | sed -n '/^Flags:/,$p' |
		sed -nE "s/^ +(-., )?(--[a-z-]+)( [^ ]+)?(  .*)?\$/$command \1\2\3/p" | grep -v -e --help || true
done >flags.txt

while read -r line; do
	sh -c "gpusimplex $line" >/dev/null 2>&1 || [ $? -eq 1 ] # each batch has a broken model
done <commands.txt

# Batches that were killed while they wrote their third lines.
killed() { head -n 2 "$1" && sed -n 3p "$1" | cut -c 1-60 | tr -d '\n'; }
killed batch.jsonl >unfinished.jsonl
killed stack.jsonl >unfinished-stack.jsonl

cp "$scratch/cmd/libgpusimplex/gpusimplex.h" .
cc -std=c99 -o "$scratch/program" program.c -L"$package" -lgpusimplex -lm -Wl,-rpath,"$package"
"$scratch/program" >program.txt

export PYTHONPATH="$scratch/python"
"$python" program.py pickle
"$python" program.py >program.json

#!/bin/sh
# Fails if the Go API has lost or changed anything that a release in testdata/releases had. Run "make check-api".
set -eu
cd "$(dirname "$0")/../.."
apidiff=$1
module=$(go list -m)
flags=$(go env GOFLAGS)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
status=0

for source in testdata/releases/*/source.tar.gz; do
	# The place is fixed, so that Go's build cache serves the next run.
	old=build/releases/$(basename "$(dirname "$source")")
	rm -rf "$old"
	mkdir -p "$old/kernels/ptx"
	tar -x -z -f "$source" -C "$old"
	: >"$old/kernels/ptx/kernels.ptx"
	for tags in "" cuda; do
		export GOFLAGS="$flags -tags=$tags"
		(cd "$old" && "$apidiff" -m -w "$scratch/old" "$module")
		"$apidiff" -m -w "$scratch/new" "$module"
		"$apidiff" -m -incompatible "$scratch/old" "$scratch/new" 2>"$scratch/log" >"$scratch/changes" ||
			{ cat "$scratch/log" >&2 && exit 1; }
		if [ -s "$scratch/changes" ]; then
			echo "incompatible with $source, with -tags=$tags:" >&2
			cat "$scratch/changes" >&2
			status=1
		fi
	done
done
exit $status

#!/bin/sh
# Uses the last commit as a stranger would, from a git URL and from the source distribution: a module of their own
# imports the library, and the command is installed. Run "make check-install".
set -eu
source=$PWD
archive=$1
module=github.com/gpusimplex/gpusimplex
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git clone --quiet "file://$source" "$work/clone"
mkdir "$work/gpusimplex"
tar -C "$work/gpusimplex" --strip-components=1 -xzf "$archive"
for copy in "$work/clone" "$work/gpusimplex"; do
	cd "$copy"
	GOBIN="$work/bin" go install ./cmd/gpusimplex
	"$work/bin/gpusimplex" solve testdata/workshop.mps | grep 'objective  9300'

	mkdir "$copy-user"
	cd "$copy-user"
	sed -n '/^```go$/,/^```$/{/^```/!p;}' "$copy/README.md" >main.go
	go mod init example.com/user
	go mod edit -replace "$module=$copy"
	go mod tidy
	go run . | grep 'optimal 2200'
	if go list -deps . | grep -E 'cobra|gonum.org/v1/plot|progressbar|gorgonia'; then
		echo "the library links a dependency of the command" >&2
		exit 1
	fi
done

# Tools that the targets need are installed into build/.

GO ?= go

.PHONY: all test test-go clean

all:
	CGO_ENABLED=0 $(GO) build -o bin/gpusimplex ./cmd/gpusimplex

test: test-go test-standin

test-go:
	$(GO) test $(TESTFLAGS) ./...

clean:
	rm -rf bin build dist

-include tools/cuda.mk tools/peers/peers.mk

# Tools that the targets need are installed into build/.

GO ?= go
PYTHON ?= python3
BUILD := $(CURDIR)/build

.PHONY: all test test-go lint check check-builds check-installs corpus asm check-asm check-portable check-install \
	prerequisites clean

all:
	CGO_ENABLED=0 $(GO) build -o bin/gpusimplex ./cmd/gpusimplex

include tools/cuda.mk tools/peers/peers.mk $(filter-out tools/cuda.mk,$(wildcard tools/*.mk))

test: test-go test-standin

test-go:
	$(GO) test $(TESTFLAGS) ./...
	$(GO) test $(TESTFLAGS) -race -run 'Concurrently|Batch|Fold' ./engine ./$(SIMD)

check: check-asm check-builds check-installs

# These write nothing that the tests read, so they may run beside them.
check-builds: check-portable check-kernels check-cuda check-peers

check-installs: check-install

# make corpus DIR=folder [ENGINE=cuda] [DEVICE=gpu] [FLAGS="-method dual -max-rows 999"]
ENGINE ?= cpu
DEVICE ?= standin
ifeq ($(filter cuda offload,$(ENGINE)),)
corpus:
	$(GO) run ./tools/corpus -engine $(ENGINE) $(FLAGS) $(DIR)
else
corpus: $(if $(filter gpu,$(DEVICE)),link,$(STANDIN_LIBRARIES))
	$(if $(filter gpu,$(DEVICE)),$(GPU_ENV),$(STANDIN_ENV)) $(GO) run -tags cuda ./tools/corpus -engine $(ENGINE) $(FLAGS) $(DIR)
endif

SIMD := engine/internal/simd
ASM_PACKAGES := $(SIMD) engine/internal/stack internal/proof internal/colmajor

# $(call generate,its folder in tools/asm,a package)
generate = cd tools/asm && $(GO) run ./$1 -pkg $(notdir $2) -out ../../$2/kernels_amd64.s -stubs ../../$2/kernels_amd64.go

asm:
	$(call generate,,$(SIMD))
	$(call generate,stack,engine/internal/stack)
	$(call generate,verify,internal/proof)
	$(call generate,colmajor,internal/colmajor)
	cd tools/asm && $(GO) run ./neon

check-asm: asm
	git diff --exit-code -- $(ASM_PACKAGES:%='%/kernels_*')
	cd tools/asm && $(GO) test ./...

# One foreign target has both the other processor's files and the other systems'. Nothing runs, so nothing is optimised.
check-portable: FOREIGN = CGO_ENABLED=0 GOOS=windows GOARCH=arm64 $(GO) $1 -gcflags='all=-N -l -dwarf=false'
check-portable:
	$(GO) test -tags purego $(addprefix ./,$(ASM_PACKAGES))
	$(call FOREIGN,build) -o /dev/null ./cmd/gpusimplex
	$(call FOREIGN,vet) $(addprefix ./,$(ASM_PACKAGES))

LINTER := $(BUILD)/tools/golangci-lint
LINTER_VERSION := 2.12.2

# It takes minutes to compile, so conda-forge's build is tried first.
$(LINTER):
	micromamba create --quiet --yes --prefix $(BUILD)/linter --channel conda-forge golangci-lint=$(LINTER_VERSION) && \
		install -D $(BUILD)/linter/bin/golangci-lint $@ || \
		GOBIN=$(@D) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION)

$(BUILD)/pylint/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0
	touch $@

lint: $(LINTER) $(BUILD)/pylint/installed $(STANDIN_LIBRARIES)
	$(GO) vet ./...
	$(STANDIN_ENV) $(GO) vet -tags cuda ./...
	$(LINTER) run ./...
	$(STANDIN_ENV) $(LINTER) run --build-tags cuda ./...
	cd tools/asm && $(GO) vet ./... && $(LINTER) run ./...
	$(BUILD)/pylint/bin/ruff check .
	$(BUILD)/pylint/bin/ruff format --check .
	$(BUILD)/pylint/bin/mypy tools/peers

# The downloads and tools of test, lint and check. They are independent, so "make -j" can overlap them.
prerequisites: $(STANDIN_LIBRARIES) $(LINTER) $(VENV)/installed $(PEERS)/installed $(BUILD)/pylint/installed \
	$(ACTIONLINT) $(APIDIFF) $(BUILD)/nvrtc/compile $(BUILD)/cuda13/installed $(BUILD)/cuda-least/installed

check-install: sdist
	tools/check-install.sh $(BUILD)/python/sdist/*.tar.gz

clean:
	rm -rf bin build dist

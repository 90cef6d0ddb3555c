# What a release ships, and the runs on other systems. Those need Debian's qemu-user, libc6-arm64-cross and wine.

DIST := $(BUILD)/dist
TARGETS ?= linux-amd64 linux-arm64 windows-amd64 darwin-amd64 darwin-arm64
ACTIONLINT := $(BUILD)/tools/actionlint

.PHONY: dist check-dist check-arm64 check-windows test-arm64 test-avx512 lint-workflows

$(DIST)/installed: tools/dist/requirements.txt
	$(PYTHON) -m venv $(DIST)
	$(DIST)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# Each binary is the command of its wheel.
dist: $(DIST)/installed $(BUILD)/cuda-least/installed $(BUILD)/cuda-ptxas/installed
	rm -rf dist
	$(DIST)/bin/python -m hatchling build --target sdist
	set -e; for target in $(TARGETS); do \
		rm -rf $(DIST)/wheel; \
		GO=$(GO) PTXAS=$(ASSEMBLER) GPUSIMPLEX_TARGET=$$target \
			$(DIST)/bin/python -m hatchling build --target wheel -d $(DIST)/wheel; \
		$(PYTHON) -m zipfile -e $(DIST)/wheel/*.whl $(DIST)/wheel; \
		command=$$(echo $(DIST)/wheel/*.data/scripts/gpusimplex*); \
		install $$command dist/gpusimplex-$$target$${command##*/gpusimplex}; \
		cp $(DIST)/wheel/gpusimplex/THIRD-PARTY-LICENSES.txt dist/gpusimplex-$$target-licenses.txt; \
		mv $(DIST)/wheel/*.whl dist; \
	done

# The next three try what "make dist" has built.
check-dist: $(DIST)/installed $(STANDIN_LIBRARIES)
	$(DIST)/bin/twine check --strict dist/*.whl dist/*.tar.gz
	set -e; for wheel in dist/*manylinux*.whl; do \
		$(DIST)/bin/python tools/dist/audit.py $$wheel; \
		$(PYTHON) tools/dist/cubins.py $$wheel; \
	done
	$(CHECK_INSTALL) $(CURDIR)/dist/*manylinux*_x86_64.whl

check-arm64 check-windows: check-%: $(DIST)/installed
	PYTHON=$(DIST)/bin/python tools/dist/emulate.sh $*

# make test-arm64 [PACKAGES=./engine/internal/simd] [TESTFLAGS=-v]
PACKAGES ?= ./engine/... ./host/... ./internal/...

test-arm64:
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test -exec qemu-aarch64 -timeout 60m $(TESTFLAGS) $(PACKAGES)

test-avx512:
	GO=$(GO) tools/bochs.sh ./$(SIMD) ./engine/internal/dense

$(ACTIONLINT):
	GOBIN=$(@D) $(GO) install github.com/rhysd/actionlint/cmd/actionlint@v1.7.12

lint: lint-workflows

lint-workflows: $(ACTIONLINT)
	$(ACTIONLINT) .github/workflows/*.yml

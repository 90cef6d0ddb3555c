# The assembly kernels that copy a matrix from another language.

COLMAJOR := internal/colmajor

.PHONY: asm-colmajor check-colmajor

asm: asm-colmajor
check: check-colmajor

asm-colmajor:
	cd tools/asm && $(GO) run ./colmajor -pkg colmajor -out ../../$(COLMAJOR)/kernels_amd64.s -stubs ../../$(COLMAJOR)/kernels_amd64.go

check-colmajor: asm-colmajor
	git diff --exit-code $(COLMAJOR)/kernels_amd64.s $(COLMAJOR)/kernels_amd64.go
	$(GO) test -tags purego ./$(COLMAJOR)

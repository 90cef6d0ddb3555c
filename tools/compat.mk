# make check-api compares the Go API with each release's. docs/compatibility.md lists the other checks.

APIDIFF := $(BUILD)/tools/apidiff

.PHONY: check-api

$(APIDIFF):
	GOBIN=$(@D) $(GO) install golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5

check-builds: check-api

check-api: $(APIDIFF) $(BUILD)/cuda12/installed
	$(STANDIN_ENV) tools/compat/check-api.sh $(APIDIFF)

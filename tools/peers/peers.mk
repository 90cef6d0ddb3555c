# make bench-peers [MODELS="small large other fold" or files or family:rows:cols] [FLAGS="--peers highs-ipm,cvxopt"]

PEERS := $(BUILD)/peers
MODELS ?= small large fold

.PHONY: bench-peers check-peers

# CLP and GLPK are Debian's coinor-clp and glpk-utils. Unless they are installed, the packages are unpacked here.
$(PEERS)/installed: tools/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check -r $<
	tools/peers/unpack.sh $(PEERS)
	touch $@

PEERS_PYTHON := PATH="$$PATH:$(PEERS)/bin" $(PEERS)/bin/python

bench-peers: all $(PEERS)/installed
	$(PEERS_PYTHON) tools/peers/bench.py $(FLAGS) $(MODELS)

# Other tools read what we write, and we read what they write.
check-peers: all $(PEERS)/installed
	$(PEERS_PYTHON) -m unittest discover --verbose --start-directory tools/peers

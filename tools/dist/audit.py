"""Fails unless auditwheel finds that a Linux wheel keeps the promise of its name: python audit.py WHEEL."""

import re
import subprocess
import sys

TAG = r"manylinux_2_(\d+)_(\w+)"

wheel = sys.argv[1]
report = subprocess.check_output([sys.executable, "-m", "auditwheel", "show", wheel], text=True)
print(report)
promised = re.search(TAG, wheel)
found = re.search(f'consistent with the following platform tag: "{TAG}"', " ".join(report.split()))
if not promised or not found or int(found[1]) > int(promised[1]) or found[2] != promised[2]:
    sys.exit(f"{wheel} needs more of a system than its tag says")

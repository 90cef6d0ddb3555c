# Builds the wheels and the binaries for a tag, and tries them on each system. It publishes nothing unless the
# repository has the secret PYPI_API_TOKEN.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: The tag is the package's version
        if: github.ref_type == 'tag'
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml
      - run: make dist check-dist
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist

  test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, wheel: manylinux*_x86_64, binary: linux-amd64, python: "3.10" }
          - { runner: ubuntu-24.04-arm, wheel: manylinux*_aarch64, binary: linux-arm64, python: "3.13" }
          - { runner: windows-2025, wheel: win_amd64, binary: windows-amd64.exe, python: "3.13" }
          - { runner: macos-15-intel, wheel: macosx*_x86_64, binary: darwin-amd64, python: "3.13" }
          - { runner: macos-15, wheel: macosx*_arm64, binary: darwin-arm64, python: "3.13" }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: The wheel, with each plug-in
        run: |
          python -m pip install "$(echo dist/*${{ matrix.wheel }}.whl)[cvxpy,pulp,pyomo,sklearn]"
          python tools/python/installed.py cvxpy pulp pyomo sklearn
      - name: The binary
        run: |
          chmod +x dist/gpusimplex-${{ matrix.binary }}
          dist/gpusimplex-${{ matrix.binary }} solve testdata/workshop.mps | grep 'objective  9300'
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - name: The CPU engines
        run: go test ./engine/...

  publish:
    needs: test
    if: github.ref_type == 'tag'
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      TWINE_PASSWORD: ${{ secrets.PYPI_API_TOKEN }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - if: env.TWINE_PASSWORD != ''
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          pipx run twine upload --non-interactive dist/*.whl dist/*.tar.gz
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/*

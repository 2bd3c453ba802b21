# The README's two commands on each system, and a build by MSVC, which has no shell for them.
name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-24.04, shell: bash }
          - { system: macos-15, shell: bash }
          - { system: windows-2025, shell: "msys2 {0}" }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: ${{ matrix.shell }}
    steps:
      - uses: actions/checkout@v5
        with:
          # Programs are also built against the released commits.
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      # On Linux the scripts install what is missing.
      - if: runner.os == 'macOS'
        # The runner's own gcc has no plain gfortran.
        run: brew install cmake && brew reinstall gcc
      - if: runner.os == 'Windows'
        uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          # For Python, since PyPI has no NumPy for that of MSYS2.
          path-type: inherit
          install: diffutils make
          pacboy: gcc:p gcc-fortran:p cmake:p ninja:p rust:p
      - run: scripts/demo
      - run: scripts/test

  msvc:
    runs-on: windows-2025
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: The C and C++ libraries
        run: |
          cmake -B build -DPHIRT_FORTRAN=OFF -DPHIRT_MPI=OFF
          cmake --build build --config Release --parallel
          ctest --test-dir build --build-config Release --output-on-failure --no-tests=error
      - name: The Python package
        run: |
          python -m pip install --requirement tests/python/requirements.txt .
          python -m pytest tests/python

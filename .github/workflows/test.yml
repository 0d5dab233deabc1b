# For whoever hosts the project on GitHub. It has never been run: expect to adjust it.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends iverilog yosys nec2c octave octave-netcdf
      - if: runner.os == 'Windows'
        run: choco install make
      - run: make lint PYTHON=python
      # With CI set, a test that lacks its program fails. Only Linux has them all here.
      - run: |
          [ "$RUNNER_OS" = Linux ] || unset CI
          make test PYTHON=python

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: env -u CI .ci/lowest

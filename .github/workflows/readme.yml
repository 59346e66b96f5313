name: The README's commands

on: [push, pull_request]

permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        image: ["debian:12", "debian:13"]
    container: ${{ matrix.image }}
    env:
      MULTIVAW_STRICT: "1"
    steps:
      - run: |
          apt-get update
          apt-get install -y --no-install-recommends \
            ca-certificates chromium fonts-dejavu-extra git make nodejs python3-venv
      - uses: actions/checkout@v4
      - run: make audit
      - run: make test
      - run: |
          . .venv/bin/activate
          multivaw example demo
          multivaw forecast demo/employment.csv --summing demo/summing.csv --horizon 12 --out demo/results
          proofs-check conform -- node reference/ports/javascript/port.mjs

  container:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: make container
      - uses: actions/upload-artifact@v4
        with:
          name: audit
          path: build/audit

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - run: py -m venv .venv
      - run: .venv\Scripts\pip install .
      - run: .venv\Scripts\proofs-check run --no-coq

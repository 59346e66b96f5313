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
      - uses: actions/checkout@v6
      - run: make audit
      - run: make test
      - run: |
          . .venv/bin/activate
          multivaw example demo
          multivaw forecast demo/employment.csv --summing demo/summing.csv --horizon 12 --out demo/results
          proofs-check conform -- node reference/ports/javascript/port.mjs

  container:
    runs-on: ubuntu-latest
    # The runners have both engines, and `make container` would choose Podman.
    strategy:
      fail-fast: false
      matrix:
        engine: [docker, podman]
    steps:
      - uses: actions/checkout@v6
      - name: Make the clone private, as umask 077 does
        run: chmod -R go-rwx .
      - run: make container CONTAINER=${{ matrix.engine }}
      - uses: actions/upload-artifact@v7
        with:
          name: audit-${{ matrix.engine }}
          path: build/audit

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v6
      - run: py -m venv .venv
      - run: .venv\Scripts\pip install .
      - run: .venv\Scripts\proofs-check run --no-coq

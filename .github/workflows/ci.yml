name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian has the packages that .ci/run installs, in the versions that docs/tested.md names.
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      # The tests clone the checkout, which belongs to another user than the container's.
      - run: git config --system --add safe.directory '*'
      - run: .ci/run

# This workflow has not run yet. Its Windows and macOS jobs will be the first runs on those systems themselves.
name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python bootstrap.py test
      - run: python bootstrap.py lint
        if: runner.os == 'Linux'
      - run: python bootstrap.py docs
        if: runner.os == 'Linux'

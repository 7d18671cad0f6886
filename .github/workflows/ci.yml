name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    container:
      image: debian:12
      options: --privileged # for the minimal Debian 13 within it
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates ccache
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*' && .ci/run

  packages:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    container: debian:12 # the oldest system on which the packages then run
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates curl bzip2
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - uses: actions/cache@v4
        with:
          path: |
            /var/cache/gdal-kpi/mingw/*
            !/var/cache/gdal-kpi/mingw/work
          key: mingw-${{ hashFiles('.ci/mingw_libraries.sh') }}
      - run: driver/packages/build.sh conda wheels qgis qgis_windows
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: |
            build/packages/*.whl
            build/packages/*.zip
            build/packages/conda/linux-64
            build/packages/conda/noarch

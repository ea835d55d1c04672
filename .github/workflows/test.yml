name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: Linux
            os: ubuntu-latest
            python: "3.11"
            run: make test
          - name: Lowest versions
            os: ubuntu-latest
            python: "3.11"
            run: make lowest
          - name: Colab's versions
            os: ubuntu-latest
            python: "3.13"
            run: |
              cat .github/colab.txt >> constraints.txt
              make .venv/.dev
              .venv/bin/pytest --nbval-lax -n 2 --dist loadscope nbs
          - name: macOS
            os: macos-latest
            python: "3.13"
            run: make test
          - name: Windows
            os: windows-latest
            python: "3.13"
            run: |
              python -m pip install -c constraints.txt -e ".[dev]"
              otapi demo
              pytest --nbval-lax -n 2 --dist loadscope nbs
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: settings.ini
      - run: ${{ matrix.run }}
        shell: bash

name: Windows installer

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  installer:
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: choco install nsis --no-progress
      - run: python packaging/installer.py
      - uses: actions/upload-artifact@v4
        with:
          name: fadewatch-setup
          path: dist/*-setup.exe
      - name: Install it, then record, process and report from outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          $ErrorActionPreference = "Stop"
          $PSNativeCommandUseErrorActionPreference = $true
          Start-Process (Get-Item "$env:GITHUB_WORKSPACE/dist/*-setup.exe").FullName /S -Wait
          $env:PATH = "$env:LOCALAPPDATA\Programs\Fadewatch;$env:SystemRoot\System32"
          fadewatch record --port simulator --data live --duration 10
          fadewatch inspect live
          fadewatch simulate --out logs --days 8
          fadewatch process logs --out results
          fadewatch report results --out report.pdf
          $console = Start-Process fadewatchw "review logs" -PassThru
          Start-Sleep 20
          $console.Refresh()
          if ($console.MainWindowTitle -notlike "logs*Fadewatch") { throw "no console window" }
          Stop-Process $console

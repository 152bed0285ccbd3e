"""Runs jssp-report as `python -m jssp_exp.report`."""

from jssp_exp.cli.report import main

if __name__ == "__main__":
    main()

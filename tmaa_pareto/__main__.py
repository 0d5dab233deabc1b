import sys

from tmaa_pareto.import_path import library_path

if __name__ == "__main__":
    sys.path[:] = library_path()  # `python -m` puts the current folder first

    from tmaa_pareto.cli.main import main

    main(prog_name="tmaa-pareto")

"""`python -m camwright` is the `camwright` command."""

from camwright.cli import main

if __name__ == "__main__":
    main()

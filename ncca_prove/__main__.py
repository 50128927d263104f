"""`python -m ncca_prove`."""

from ncca_prove.cli.main import main

if __name__ == "__main__":
    main()

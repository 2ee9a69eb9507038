"""``python -m trialapp`` is the ``trialapp`` command."""

from trialapp.cli.main import main

if __name__ == "__main__":
    main()

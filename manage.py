#!/usr/bin/env python
"""The same as the `voxjury` command."""

from webapp.cli import main

if __name__ == "__main__":
    main()

"""The `cagelink` command."""

"""What every other part stands on: errors, settings, paths, files and the native module."""

"""Writes a pytest plugin that silences tornado's access log, as its own runner does."""

from pathlib import Path

Path("quiet.py").write_text('import logging\nlogging.getLogger("tornado.access").disabled = True\n')

"""A folder of installed packages, as both the installer and a running program see it."""

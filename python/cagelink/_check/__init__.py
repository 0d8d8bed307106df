"""The reference checker's reports: what the native checker finds, made fit to read and act on."""

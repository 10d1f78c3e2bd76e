"""From a capture to a report: choosing the signal, running the core, and checking the whole."""

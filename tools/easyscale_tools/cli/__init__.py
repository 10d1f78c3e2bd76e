"""One file per subcommand. Each imports NumPy and the reports only when it runs."""

"""CSV files of logic analyzers and oscilloscopes."""

"""Value change dumps (IEEE 1364), from simulators and logic analyzers."""

"""Run compiled AVR firmware in simavr, and record one pin."""

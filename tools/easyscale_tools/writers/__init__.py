"""Write the levels of one or two signals as a VCD, a .sr file or a CSV."""

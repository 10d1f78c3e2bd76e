"""From volts to edges, for every format that holds a trace."""

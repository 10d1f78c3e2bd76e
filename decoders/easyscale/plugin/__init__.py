"""Turn events into sigrok's annotations. `pd.py` hands them to the host.

An annotation has a class, which decides its row, and several texts from the longest to the
shortest. A host draws the longest text that fits. `labels` makes the annotations for single events,
and `state_row` those that show the chip's state from one change to the next.
"""

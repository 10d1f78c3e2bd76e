"""Compare the pieces with the datasheet, and make a finding for each broken rule.

There is one file for each group of rules. A check may read the chip model, and never changes it.
It sees the model as it is just before the piece. The texts of the findings are in `catalog`.

A sampled time is uncertain by one sample. A rule fires only if it is broken for every true time
within that error, so coarse sampling never fails a healthy board.
"""

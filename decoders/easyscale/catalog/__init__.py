"""The catalog of rules: everything that is known about a rule, apart from the code that checks it.

`rules` has one entry for each rule, with its name, its severity and its texts. A rule can fire in
several ways, and each way is a *case* with texts of its own: `entry-timing/late` is the case `late`
of the rule `entry-timing`.

The texts are templates. `formatting` fills them in with what was measured, and with the times that
`advice` recommends for the chip. `origins` has other words for captures that no probe took.
"""

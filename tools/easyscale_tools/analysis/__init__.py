"""From a capture to a finished result, in one pass.

    opening, signals/   open the file, and find the signal. That gives a `Selection`.
    run/                feeds the selection's edges to the core, once, and hands on its events
    collect/            each collector keeps what one part of the result needs of those events
    rules/              the rules that only the tools can check

`run.checking.check` and `run.decoding.decode` are the two ways in, and `results` has what they
return. `clip` serves `convert`.
"""

"""From a finished result to text, with one file or folder for each format.

A report only renders. It gets the data in `results`, and reaches no capture and no analysis.
It has one or both of these functions, and a row in `REPORTS` of that command in `cli/`:

    write_checks(out, results)      for `check`: a `CheckResult` or an `Unusable` for each file
    write_events(out, decodings)    for `decode`: a `Decoding` for each file

A result has `charts` only if the report sets `NEEDS_CHARTS`. `-o` picks the format with the name
of the file's ending, or the one that `FORMAT_BY_SUFFIX` in `cli/options.py` gives for it.

Each file is read only when the report asks for its item, so a report can print as it goes.
`wording` has the phrases that several reports share.
"""

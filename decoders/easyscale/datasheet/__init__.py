"""What the datasheets say. Nothing here looks at a capture.

`chips` has one row for each chip. A row names the chip's frame layout (`layouts`), its code table
(`scales`) and its limits. `bounds` converts those limits to the ticks of one capture, and has the
only tests for a legal bit, an entry and a shutdown.

             shutdown         delay     entry low       a 1     a 0
    ----+                 +---------+             +---+ +---+   +-+
        +-----------------+         +-------------+   +-+   +---+ +--
             >= 2.5 ms     >= 100 µs   >= 260 µs
                          |<----- window, 1 ms ----->|
"""

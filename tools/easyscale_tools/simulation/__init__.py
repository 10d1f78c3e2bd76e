"""Run compiled AVR firmware in simavr, and record one pin.

    firmware -> simavr -> trace of the registers -> line -> VCD

simavr is known to get only these right:

    instructions     their results and their cycles. The entry to an interrupt takes no time.
    ports            DDR and PORT, reading a pin, and toggling one pin by a write to PIN
    timers           normal, CTC and fast PWM mode, while they run on from a count of 0
    idle sleep       and a deeper one if no timer is in use
    the watchdog     its first interrupt

A run is refused if anything else could have set the level or the time of an edge that the verdict
rests on. `processors` and `timers` say where each thing shows in the registers. `limits` finds
what spoils the whole run. `waits` finds what only takes an unknown time, which matters only in the
phases that `phases` lists.
"""

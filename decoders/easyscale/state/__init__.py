"""Follow what the chip does: its mode, its code, and the PWM that dims it.

`model` is the only code that changes the mode or the code. As in the real chip, the mode depends on
the lows, whatever piece they are in. So one low can be the last EOS of a frame and also a shutdown.

    ----+            +-----+        +----------
        +------------+     +--------+
          shutdown   ^     entry low
                     wake-up: the entry window opens

`entry_window` records the lows that follow one wake-up, and the mode that they select. `ack` says
whether the chip answered a frame. `pwm_runs` groups PWM cycles by frequency and duty.

Where a capture cannot show what the chip did, the state is unknown. It is never guessed.
"""

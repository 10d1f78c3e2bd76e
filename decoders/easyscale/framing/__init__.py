"""Turn edges into pieces: frames, entry pulses, long lows, PWM, and whatever is left.

A *phase* is the time between two edges. A *pulse* is a low phase and the high phase after it. Every
pulse ends up in exactly one piece, so nothing on the line can go unreported.

    --+       +--+   +------+ +-+ +-+   +--------+ +-------
      +-------+  +---+      +-+ +-+ +---+        +-+
      long low    entry     a frame      pause   a stray pulse

The difficulty is that shape alone does not tell pieces apart. An EOS and an entry pulse look like
bits, two frames can touch, and the two bytes of one frame can be far apart. So the stages are:

1. `spikes` drops isolated narrow pulses. `dropped_spikes` puts one back if a frame needs it.
2. `splitter` cuts the stream into *segments*, at places that no piece can cross.
3. `best_fit` lists every piece that a segment may hold, gives each such *candidate* a cost, and
   picks the cheapest row that covers all pulses. What fits nothing else is *junk*. `fast_path`
   skips this work for clean frames and steady PWM, and `noise` for random pulses.
4. `identify` learns from the frames whether the line is EasyScale, its chip and its bit timing.
   `classify` uses that, and the table in `signs`, to say whether junk is a broken frame, a cut
   burst or stray pulses.

`pulses` holds the edges that are in no piece yet, and `pauses`, `pwm_spans`, `cut_bursts` and
`mistakes` each recognize one thing. The thresholds are in the core's `shapes`. Framing only
recognizes: a frame with illegal timing is still a frame, and `checks` reports its faults later.
"""

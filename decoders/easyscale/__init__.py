"""
EasyScale is the one-wire protocol that sets the brightness of TI's TPS6116x
LED drivers and their relatives. Connect 'ctrl' to the chip's CTRL or EN pin
and sample at 4 MHz or more. On a TPS61162 or TPS61163, 'pwm' may be connected
to the PWM pin.

The decoder shows each frame, also when its timing is wrong, and follows the
chip through shutdown, EasyScale mode and PWM mode. Each broken datasheet limit
is marked in the findings row, with what to change in the driver. Zoomed out,
read the state row: it shows what the chip does from each change to the next.

Name the chip in 'device' to get millivolts and that chip's own rules. Give
'rset' in ohms (0.57, 63.4k, 4k7) to get the LED current as well.
"""

import sys

# This folder is part of sigrok-easyscale. `easyscale install` knows its own copies by this line.
__version__ = "1.4.0"

# libsigrokdecode has its module built in, and pysigrok has loaded its own by now.
if "sigrokdecode" in sys.builtin_module_names or "sigrokdecode" in sys.modules:
    from .pd import Decoder as Decoder
else:

    def __getattr__(name: str) -> object:
        """Import `Decoder` only when it is asked for, since loading pysigrok takes time."""
        if name == "Decoder":
            try:
                from .pd import Decoder
            except ImportError as error:
                raise AttributeError("Decoder needs a sigrok host: {}".format(error)) from None
            return Decoder
        raise AttributeError(name)

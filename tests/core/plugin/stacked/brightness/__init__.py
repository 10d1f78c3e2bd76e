"""A decoder that stacks on EasyScale and prints each packet."""

import sigrokdecode as srd


class Decoder(srd.Decoder):
    api_version = 3
    id = name = longname = desc = "brightness"
    license = "mit"
    inputs = ["easyscale"]  # noqa: RUF012
    outputs = tags = []  # noqa: RUF012
    annotations = (("packet", "Packet"),)

    def reset(self):
        pass

    def start(self):
        self.out = self.register(srd.OUTPUT_ANN)

    def decode(self, start, end, packet):
        self.put(start, end, self.out, [0, [repr(packet)]])

from waves import FIGURE_16, FIGURE_24, span, spelled


def test_the_16_bit_figure():
    (command,) = spelled(FIGURE_16).run().commands
    word = command.frame.word
    assert (word.address, word.register, word.value) == (0x72, 0, 21)
    assert (word.layout.variant, word.rfa, command.ack) == (16, True, "ack")
    assert span(command) == (1000, 2066)


def test_the_24_bit_figure():
    (command,) = spelled(FIGURE_24).run().commands
    word = command.frame.word
    assert (word.address, word.register, word.value) == (0x8F, None, 0x135)
    assert (word.layout.variant, word.rfa, command.ack) == (24, True, "nack")

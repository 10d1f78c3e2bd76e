"""Find the signals of a capture that carry EasyScale, and choose the one to decode."""

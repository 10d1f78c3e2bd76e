"""The one pass over a capture.

    batches -> feeder -> the core's events -> + brightness, flicker -> time range -> events

`one_pass` does that. `decoding` sorts the events by time and streams them. `checking` hands them to
the collectors, and makes the verdict and the result from what those have kept.
"""

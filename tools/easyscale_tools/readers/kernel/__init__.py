"""The text of a Linux kernel's trace, with an event for each call that a driver makes to a GPIO."""

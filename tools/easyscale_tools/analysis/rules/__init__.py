"""The rules that the plugin cannot check, since they need volts or the whole capture.

Their texts are in the core's catalog, like those of all rules.
"""

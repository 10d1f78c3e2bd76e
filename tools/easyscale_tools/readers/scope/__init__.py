"""The files that oscilloscopes save in their own formats, through RigolWFM."""

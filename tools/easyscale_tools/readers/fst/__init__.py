"""GTKWave's FST, through pywellen."""

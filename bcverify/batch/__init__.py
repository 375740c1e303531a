"""Files in, summaries out: the work of `synth` and `check`, on one file or on many."""

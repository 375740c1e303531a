"""Files in, verdicts out: the work of `synth` and `check`, on one file or on many."""

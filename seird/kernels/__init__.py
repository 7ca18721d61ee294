"""What all compiled kernels share: the compiler with its cache, and random numbers."""

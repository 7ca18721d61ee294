"""What all compiled kernels share: the compiler, its cache, random numbers and bit operations."""

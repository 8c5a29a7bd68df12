"""Building blocks for compiled code. A kernel calls only these and the kernels of its own folder."""

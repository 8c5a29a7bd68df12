"""What every layer uses: errors, registries, limits, atomic writes, digests and index arrays."""

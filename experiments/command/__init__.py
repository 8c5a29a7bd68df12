"""The `dlu` command and its Python twins, which join the other stages."""

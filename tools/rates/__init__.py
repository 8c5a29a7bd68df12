"""Fitting the rates by which `auto` estimates times."""

"""Compiled inner loops. Every file here feeds the hash that keys the cache of compiled code."""

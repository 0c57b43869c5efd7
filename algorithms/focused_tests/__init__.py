"""Focused tests: is risk higher around this source?"""

"""Scans: where is the cluster?"""

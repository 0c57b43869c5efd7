"""General tests: is there clustering at all?"""

"""How each scan searches one map of counts."""

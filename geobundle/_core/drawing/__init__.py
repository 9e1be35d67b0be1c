"""Drawing lanes as straight runs joined by biarcs (paper, section 5.1)."""

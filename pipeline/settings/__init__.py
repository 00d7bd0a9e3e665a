"""Every key of trodden.toml, one group a stage."""

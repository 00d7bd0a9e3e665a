"""Every key of trodden.toml, with its type, default, help text and check.

Each stage has a group of settings: `ingest`, `sessions`, `mining` and `advice`, besides `general`.
`combined.Settings` holds them all, and `loading.load_settings` fills it from the file and the
flags. `template` writes the file for `trodden init`, and `demo` has the demo's settings.

To add a setting, declare it with `fields.setting` in its group, and add its row to
docs/settings.md. The docstring of a group's class is shown to users, as a heading in trodden.toml.
"""

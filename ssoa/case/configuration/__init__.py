"""From `case.yaml` or a settings sheet, a what-if and overrides to checked settings that remember their lines."""

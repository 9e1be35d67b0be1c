"""What an update keeps of an earlier map: its plane, its scales, its symbols and its bundles."""

"""The well: its path, profiles by depth and axial force."""

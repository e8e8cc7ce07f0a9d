"""The well: trajectory, profiles by depth, axial force and annuli."""

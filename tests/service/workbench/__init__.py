"""The workbench in real Chromium, at 1366×768. One service and one page serve the package."""

"""Local descent on the covering radius."""

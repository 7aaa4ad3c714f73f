"""What the other folders work on: the `program`, its index (`knowledge`), and a `situation` to act in."""

"""The search for the cheapest edits that explain the evidence."""

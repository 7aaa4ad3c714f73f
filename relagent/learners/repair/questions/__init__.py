"""Membership queries: plans on which the repairs that still fit disagree, and who answers them."""

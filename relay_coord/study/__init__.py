"""Many runs of several policies, and what can be concluded from them."""

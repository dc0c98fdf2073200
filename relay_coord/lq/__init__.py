"""The paper: the Riccati solution K, the policies' gains, and their guarantees."""

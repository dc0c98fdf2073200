"""From the policy's move to a goal and a pace that keep the radio links up."""

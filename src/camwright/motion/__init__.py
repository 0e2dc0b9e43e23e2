"""Motion laws, and the follower's motion over one turn. Each gives position and three exact derivatives."""

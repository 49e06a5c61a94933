"""Branch and bound over the lineups of products that have few allowed prices."""

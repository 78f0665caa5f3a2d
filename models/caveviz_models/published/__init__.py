"""The three MILPs of Pourrahimian (2013), and the thesis's two ways of solving them."""

# @package _global_
# The reading of the paper that matches the level of its results. It changes no option.

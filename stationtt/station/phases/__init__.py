"""Every body wave at every depth: its branch, its residual, and the means of those."""

"""Getting kernels compiled: side by side, off the caller's process, and only once.

A kernel that is called and not yet compiled is looked up in the `store`. If it is not there, the
`compilers` start a few processes, each a `worker`. They compile that kernel first, then the rest of
its stage in `listing`, and then all others.
"""
